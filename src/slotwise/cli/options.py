"""Subcommands whose flags are generated from the settings, so that the two cannot drift apart."""

import inspect
from pathlib import Path
from typing import Any

import typer

from slotwise.common.errors import SlotwiseError
from slotwise.settings.settings import GROUPS, about, described, flag, flags_of, settings_of

MOST_USED = {
    "solve": ("capacity", "flex", "target", "out"),
    "plan": ("capacity", "list_target", "timetable", "by", "out"),
    "backtest": ("years", "review", "capacity", "out"),
    "size": ("list_target", "target", "actions", "by", "out"),
    "track": ("plan", "notice", "out"),
    "fit": ("by", "where", "out"),
    "book": ("today", "capacity", "target", "history", "diary"),
}


def _parameter(name: str, kind: Any, default: Any) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)


def _option(name: str, panel: str) -> inspect.Parameter:
    """The command-line parameter for a setting. Values stay text here; the settings read and check them."""
    form = about(name).form
    kind = list[str] | None if about(name).repeatable else str | None if form else bool | None
    option = typer.Option(None, flag(name), help=described(name), metavar=form or None, rich_help_panel=panel)
    return _parameter(name, kind, option)


def _options(command: str) -> list[inspect.Parameter]:
    flags = [name for name in settings_of(command) if not (about(name).is_only_a_key or name in MOST_USED[command])]
    flags.sort(key=lambda name: GROUPS.index(about(name).group))
    first = [_option(name, "Most people need only these") for name in MOST_USED[command]]
    return [*first, *(_option(name, about(name).group) for name in flags)]


def with_example(summary: str, example: str) -> str:
    """A command's help: its summary, and then an example, which the list of commands leaves out."""
    return f"{summary}\n\nExample: {example}"


def add_command(app: typer.Typer, command: str, argument: str, summary: str, example: str, *others: str) -> None:
    """Add a subcommand with a flag for each setting that it takes."""

    def run(source: list[Path], config: Path | None, **options: Any) -> None:
        from slotwise.cli.paste import command_to_paste
        from slotwise.cli.run import run_command

        given = {name: value for name, value in options.items() if value not in (None, [])}
        try:
            run_command(command, source, config, given)
        except SlotwiseError as error:
            error.wording = flags_of(command)
            error.footer = command_to_paste(command, source, config, given, error.questions)
            raise

    source = typer.Argument(
        metavar=argument, help="Appointments, referrals or counts: one file, several, a folder or a zip."
    )
    config = typer.Option(None, metavar="FILE", help="Any of these options, in YAML.", rich_help_panel="Run")
    parameters = [
        _parameter("source", list[Path], source),
        *_options(command),
        _parameter("config", Path | None, config),
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(command, help=with_example(summary, example), epilog="\n\n".join(["Examples:", *others]))(run)
