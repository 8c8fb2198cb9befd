from slotwise.study.jobs import logged
from slotwise.study.report import write_report

with logged(snakemake.log[0]):
    p = snakemake.params
    write_report("results", p.objective, p.facts, p.config, p.sweeps)
