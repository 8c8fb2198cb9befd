from slotwise.study.intervals import write_replications
from slotwise.study.jobs import logged

with logged(snakemake.log[0]):
    write_replications("results/tables", snakemake.params.facts, snakemake.params.replications, list(snakemake.input))
