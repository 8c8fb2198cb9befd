from slotwise.study.jobs.experiments import write_batch
from slotwise.study.jobs.logs import logged

with logged(snakemake.log[0]):
    first, last = int(snakemake.wildcards.first), int(snakemake.wildcards.last)
    write_batch(snakemake.params.experiment, first, last, snakemake.output[0])
