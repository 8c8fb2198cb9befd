from slotwise.study.instances import read_instance
from slotwise.study.jobs import logged
from slotwise.study.solve import write_solution

with logged(snakemake.log[0]):
    instance = read_instance(snakemake.input.demand, snakemake.input.capacity, **snakemake.params.objective)
    write_solution(instance, snakemake.wildcards.strategy, snakemake.params.solver, **snakemake.output)
