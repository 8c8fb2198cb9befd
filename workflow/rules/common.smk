import re

INSTANCE = "results/instances/{instance}"


def one_of(names):
    return "|".join(re.escape(name) for name in names) or "(?!)"


def every_instance(name):
    return expand(f"{INSTANCE}/{name}", instance=STUDY.scenarios, strategy=STUDY.config.strategies)


def pictured_first(wildcards):
    """So that the figures, the longest job, are drawn while other instances are still being solved."""
    return int(wildcards.instance in STUDY.pictured)


def solve_threads(wildcards):
    """A per-patient model takes gigabytes, so it has the machine to itself."""
    return 1 if STUDY.solver_for(wildcards.strategy).get("model", "aggregate") == "aggregate" else workflow.cores


def reported():
    """The tables and plots that this config asks for, all of which the report draws on."""
    return [
        *(rules.tables.output if STUDY.scenarios else []),
        *(rules.replication_tables.output if STUDY.batches else []),
        *(path for name in STUDY.sweeps for path in STUDY.sweep_outputs(name)),
        *(rules.rank_sites.output if STUDY.sites else []),
    ]


wildcard_constraints:
    instance=one_of(STUDY.scenarios),
    strategy=one_of(STUDY.config.strategies),
    sweep=one_of(STUDY.sweeps),
    site=one_of(STUDY.sites),
    first=r"\d+",
    last=r"\d+",
