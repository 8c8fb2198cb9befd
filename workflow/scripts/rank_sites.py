from slotwise.study.jobs.logs import logged
from slotwise.study.tables.sites import write_ranking

with logged(snakemake.log[0]):
    write_ranking(snakemake.params.results, list(snakemake.input))
