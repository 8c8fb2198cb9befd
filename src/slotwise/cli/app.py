"""The command and its subcommands. Heavy modules are imported by the subcommand that needs them."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from slotwise.cli.options import add_command, with_example
from slotwise.common.version import VERSION

app = typer.Typer(
    help="Plan an outpatient clinic's daily slots so that patients wait less. Start with: slotwise init",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode="rich",
    pretty_exceptions_enable=False,  # their tracebacks could print patient data
)


def _version(asked: bool) -> None:
    if asked:
        print(f"slotwise {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    pass


@app.command(help=with_example("Write a commented config and a synthetic example to try.", "slotwise init my-clinic"))
def init(folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path()) -> None:
    """Run `slotwise init`: write a config and synthetic files to try."""
    from slotwise.cli.starter import write_starter

    print(write_starter(folder))


add_command(
    app,
    "solve",
    "DEMAND",
    "Find the best daily plan for known referrals, and book every patient.",
    "slotwise solve referrals.xlsx --capacity 4000",
    "slotwise solve referrals.csv --roster roster.csv --period month",
    "slotwise solve referrals.csv --capacity 4000 --holidays GB-ENG --target routine=92%@18w",
)
add_command(
    app,
    "plan",
    "EXPORT",
    "See where the list is heading and what would help most, and plan its slots.",
    "slotwise plan export.csv",
    "slotwise plan hospital.csv --by specialty --budget 250000 --prices prices.csv",
    "slotwise plan history.csv --capacity 4000 --exclude 2020-03..2020-08 --growth 3% --no-show 8%",
    "slotwise plan history.csv --today 2027-07-01 --current capacity.csv --backlog list.csv --out review",
)
add_command(
    app,
    "backtest",
    "EXPORT",
    "Plan the last 12 months from those before, and score the plan on what happened.",
    "slotwise backtest export.csv",
    "slotwise backtest history.csv --years 3 --review month --capacity 4000",
)
add_command(
    app,
    "size",
    "EXPORT",
    "Find the fewest slots, or the cheapest actions, that meet the targets.",
    "slotwise size export.csv --list-target 92%@18w",
    "slotwise size export.csv --list-target 92%@18w --end 2029-03-31 --actions actions.csv --review quarter",
    "slotwise size history.csv --target urgent=95%@1w --target routine=90%@8w --confidence 90% --backlog 5,40,300",
)
add_command(
    app,
    "track",
    "EXPORT",
    "Compare a newer export with an earlier plan, and correct the plan.",
    "slotwise track april.csv --plan slotwise-size --out april",
    "slotwise track july.csv --plan april --notice 13w --out july",
)

add_command(
    app,
    "fit",
    "EXPORT",
    "Test the model's forecasts on the clinic's own past, and give a verdict.",
    "slotwise fit export.csv",
    "slotwise fit monthly.csv --where board=Fife --cut 2025-07-01",
)
add_command(
    app,
    "book",
    "NEW",
    "Give each new referral a firm date, and hold slots for urgent ones still to come.",
    "slotwise book new.csv --today 2027-03-01 --capacity 4000",
    "slotwise book new.csv --today 2027-03-01 --diary diary.csv --roster roster.csv --history history.csv",
    "slotwise book new.csv --today 2027-03-02 --config clinic.yaml --updates cancelled.csv --closed 2027-03-19",
)


@app.command(help=with_example("Open a page on this machine: drop in an export, and try what-ifs.", "slotwise serve"))
def serve(
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="The port; 0 for any free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address, but do not open it.")] = False,
) -> None:
    """Run `slotwise serve`: start the local page."""
    from slotwise.cli.serve import serve_page

    serve_page(port, open_browser=not no_browser)


class _PassingOn(TyperCommand):
    """A command that keeps a `--` among its extra arguments, where the parser would drop it."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        ctx.args = [*super().parse_args(ctx, args[:end]), *args[end:]]
        return ctx.args


@app.command(
    cls=_PassingOn,
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    help=with_example("Run the study in this folder. Other options go to Snakemake.", "slotwise study --cores 8"),
    epilog="Examples:\n\nslotwise study --init\n\nslotwise study --profile profiles/slurm",
)
def study(
    context: typer.Context,
    init: Annotated[
        bool, typer.Option("--init", help="Write the config, resources and profiles here, to edit.")
    ] = False,
) -> None:
    """Run `slotwise study`: pass the arguments to Snakemake, or write the study's config to edit."""
    from slotwise.cli.study import run_workflow, write_editable

    if init:
        print(write_editable(Path()))
    else:
        run_workflow(context.args)
