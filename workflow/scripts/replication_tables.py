from slotwise.study.jobs.logs import logged
from slotwise.study.tables.replications import write_replications

with logged(snakemake.log[0]):
    write_replications(
        "results/tables", snakemake.params.background, snakemake.params.replications, list(snakemake.input)
    )
