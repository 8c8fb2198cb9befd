from slotwise.study.jobs.logs import logged
from slotwise.study.tables.intervals import write_replications

with logged(snakemake.log[0]):
    write_replications("results/tables", snakemake.params.facts, snakemake.params.replications, list(snakemake.input))
