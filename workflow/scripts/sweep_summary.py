from slotwise.study.figures.sweeps import write_sweep_summary
from slotwise.study.jobs.logs import logged

with logged(snakemake.log[0]):
    p = snakemake.params
    write_sweep_summary(p.results, p.sweep, list(snakemake.input))
