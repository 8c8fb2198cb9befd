from slotwise.study.figures.instances import write_figures
from slotwise.study.jobs.logs import logged

with logged(snakemake.log[0]):
    p = snakemake.params
    write_figures(p.results, p.figures, p.indices, p.strategies, p.first_month)
