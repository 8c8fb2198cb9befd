from slotwise.study.instances import read_instance
from slotwise.study.jobs import logged
from slotwise.study.metrics import write_metrics

with logged(snakemake.log[0]):
    instance = read_instance(snakemake.input.demand, snakemake.input.capacity, **snakemake.params.objective)
    plans = dict(zip(snakemake.params.strategies, snakemake.input.plans, strict=True))
    write_metrics(instance, plans, **snakemake.output)
