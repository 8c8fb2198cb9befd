from slotwise.study.jobs.experiments import write_sweep
from slotwise.study.jobs.logs import logged
from slotwise.study.synthetic.scenario import Scenario

with logged(snakemake.log[0]):
    p = snakemake.params
    write_sweep(Scenario(**p.scenario), p.run, p.points, p.replications, snakemake.output[0])
