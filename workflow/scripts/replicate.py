from slotwise.study.jobs.experiments import write_batch
from slotwise.study.jobs.logs import logged
from slotwise.study.synthetic.scenario import Scenario

with logged(snakemake.log[0]):
    first, last = int(snakemake.wildcards.first), int(snakemake.wildcards.last)
    write_batch(Scenario(**snakemake.params.scenario), snakemake.params.run, first, last, snakemake.output[0])
