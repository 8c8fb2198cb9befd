from slotwise.study.jobs.experiments import write_sweep
from slotwise.study.jobs.logs import logged

with logged(snakemake.log[0]):
    p = snakemake.params
    write_sweep(p.experiment, p.points, p.replications, snakemake.output[0])
