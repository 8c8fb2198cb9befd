from slotwise.study.figures.foresight import write_summary
from slotwise.study.jobs.logs import logged

with logged(snakemake.log[0]):
    p = snakemake.params
    write_summary(p.results, p.background, p.classes, p.foresight, p.replications, list(snakemake.input))
