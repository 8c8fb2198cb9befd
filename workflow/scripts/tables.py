from slotwise.study.jobs import logged
from slotwise.study.tables import write_tables

with logged(snakemake.log[0]):
    write_tables("results/tables", snakemake.params.facts, **snakemake.input)
