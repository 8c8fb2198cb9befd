from slotwise.study.jobs.logs import logged
from slotwise.study.report.page import write_report

with logged(snakemake.log[0]):
    p = snakemake.params
    write_report(snakemake.output[0], p.objective, p.background, p.contents)
