from slotwise.study.jobs.foresight import write_foresight
from slotwise.study.jobs.logs import logged

with logged(snakemake.log[0]):
    first, last = int(snakemake.wildcards.first), int(snakemake.wildcards.last)
    write_foresight(snakemake.params.experiment, snakemake.params.foresight, first, last, snakemake.output[0])
