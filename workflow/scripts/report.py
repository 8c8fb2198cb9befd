from slotwise.study.jobs import logged
from slotwise.study.report import write_report

with logged(snakemake.log[0]):
    write_report("results", snakemake.params.objective, snakemake.params.facts, snakemake.params.config)
