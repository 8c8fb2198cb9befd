from slotwise.study.jobs.logs import logged
from slotwise.study.jobs.metrics import write_metrics
from slotwise.study.synthetic.instances import read_instance

with logged(snakemake.log[0]):
    instance = read_instance(snakemake.input.demand, snakemake.input.capacity, snakemake.params.objective)
    plans = dict(zip(snakemake.params.strategies, snakemake.input.plans, strict=True))
    write_metrics(instance, plans, **snakemake.output)
