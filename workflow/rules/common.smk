import json
import re

RESULTS = STUDY.config.results
INSTANCE = f"{RESULTS}/instances/{{instance}}"


def one_of(names):
    return "|".join(re.escape(name) for name in names) or "(?!)"


def every_instance(name):
    return expand(f"{INSTANCE}/{name}", instance=STUDY.scenarios, strategy=STUDY.strategies)


def with_own(ours, own, **wildcards):
    """An experiment's files: those of our strategies, then those of each of the researcher's own."""
    return [*expand(ours, **wildcards), *expand(own, own=STUDY.own_strategies, **wildcards)]


def experiment(wildcards):
    return STUDY.experiment(wildcards.instance, wildcards.get("own"))


def table_files(name, caption=None):
    """A table's two files. `snakemake --report` shows the CSV, with its caption from workflow/report/."""
    path, caption = f"{RESULTS}/tables/{name}", f"../report/{caption or name}.rst"
    return [report(f"{path}.csv", caption=caption, category="Tables", labels={"table": name}), f"{path}.md"]


def figure_files(name, caption):
    """A figure's two files. `snakemake --report` shows the PNG, with its caption from workflow/report/."""
    path, caption = f"{RESULTS}/figures/{name}", f"../report/{caption}.rst"
    return [report(f"{path}.png", caption=caption, category="Figures", labels={"figure": name}), f"{path}.pdf"]


def results_folder(wildcards, output):
    """Wherever a module's prefix has put it, from a rule's table or figure."""
    return str(Path(output[0]).parents[1]) if output else ""


def site_inputs(wildcards):
    """`local` keeps a module's prefix off them. Braces would be read as wildcards; the digest covers such a file."""
    return [local(path) for path in STUDY.site_files(wildcards.site) if "{" not in path]


def lists_in(file):
    return {folder: ListRun(*run) for folder, run in json.loads(Path(file).read_text(encoding="utf-8")).items()}


def list_answers(wildcards):
    lists = lists_in(checkpoints.split_site.get(site=wildcards.site).output.lists)
    return expand(rules.site_list.output, site=wildcards.site, list=lists)


def list_run(wildcards, output):
    """From the split that lies beside its output, wherever a module's prefix has put that."""
    return lists_in(Path(output[0]).parents[2] / "splits" / f"{wildcards.site}.json")[wildcards.list]


def pictured_first(wildcards):
    """So that the figures, the longest job, are drawn while other instances are still being solved."""
    return int(wildcards.instance in STUDY.pictured)


def solve_threads(wildcards):
    """A per-patient model takes gigabytes, so it has the machine to itself."""
    solver = STUDY.strategies[wildcards.strategy].solver
    return workflow.cores if solver and solver.model != "aggregate" else 1


def sweep_files(sweep):
    """A sweep's table, and a figure for each setting that it varies."""
    name = f"sweep_{sweep.name}"
    figures = [file for axis in sweep.axes for file in figure_files(f"{name}_{axis.name}", "sweep_figure")]
    return [*table_files(name, "sweep"), *figures]


def reported():
    """The tables and figures that this config asks for, all of which the report draws on."""
    return [
        *(rules.tables.output if STUDY.scenarios else []),
        *rules.figures.output,
        *(rules.replication_tables.output if STUDY.batches else []),
        *(path for sweep in STUDY.sweeps.values() for path in sweep_files(sweep.layout)),
        *(rules.foresight_summary.output if STUDY.foresight else []),
        *(rules.rank_sites.output if STUDY.sites else []),
    ]


wildcard_constraints:
    instance=one_of(STUDY.scenarios),
    strategy=one_of(STUDY.strategies),
    own=one_of(STUDY.own_strategies),
    sweep=one_of(STUDY.sweeps),
    site=one_of(STUDY.sites),
    first=r"\d+",
    last=r"\d+",
