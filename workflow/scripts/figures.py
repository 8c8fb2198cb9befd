from slotwise.study.jobs.logs import logged
from slotwise.study.tables.figures import write_figures

with logged(snakemake.log[0]):
    p = snakemake.params
    write_figures("results", p.figures, p.indices, p.strategies, p.first_month)
