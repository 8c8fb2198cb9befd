from slotwise.study.jobs.logs import logged
from slotwise.study.tables.instances import write_tables

with logged(snakemake.log[0]):
    write_tables(snakemake.params.results, snakemake.params.background, **snakemake.input)
