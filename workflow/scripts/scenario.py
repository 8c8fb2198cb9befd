from slotwise.study.jobs.logs import logged
from slotwise.study.synthetic.scenario import Scenario, write_scenario

with logged(snakemake.log[0]):
    write_scenario(Scenario(**snakemake.params.scenario), snakemake.output.demand, snakemake.output.capacity)
