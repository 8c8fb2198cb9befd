from slotwise.study.jobs.logs import logged
from slotwise.study.jobs.solve import write_solution
from slotwise.study.synthetic.instances import read_instance

with logged(snakemake.log[0]):
    instance = read_instance(snakemake.input.demand, snakemake.input.capacity, snakemake.params.objective)
    write_solution(instance, snakemake.params.strategy, **snakemake.output)
