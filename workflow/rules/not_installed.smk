from snakemake.exceptions import WorkflowError

ADVICE = "This workflow needs the slotwise package beside Snakemake. In the clone, run `make` or `pip install .`"


def not_installed(wildcards):
    raise WorkflowError(ADVICE)


EVERYTHING = not_installed
