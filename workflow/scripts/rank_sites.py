from slotwise.study.jobs.logs import logged
from slotwise.study.tables.sites import write_ranking

with logged(snakemake.log[0]):
    write_ranking("results/tables", list(snakemake.input))
