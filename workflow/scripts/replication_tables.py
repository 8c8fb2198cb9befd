from slotwise.study.jobs.logs import logged
from slotwise.study.tables.replications import write_replications

with logged(snakemake.log[0]):
    p = snakemake.params
    write_replications(p.results, p.background, p.replications, list(snakemake.input))
