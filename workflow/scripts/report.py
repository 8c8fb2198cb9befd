from slotwise.study.jobs.logs import logged
from slotwise.study.tables.report import write_report

with logged(snakemake.log[0]):
    p = snakemake.params
    write_report("results", p.objective, p.facts, p.config, p.sweeps)
