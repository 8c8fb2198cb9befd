from slotwise.study.jobs.logs import logged
from slotwise.study.synthetic.scenario import InstanceRecipe, write_scenario

with logged(snakemake.log[0]):
    write_scenario(InstanceRecipe(**snakemake.params.scenario), snakemake.output.demand, snakemake.output.capacity)
