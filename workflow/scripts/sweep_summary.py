from slotwise.study.jobs.logs import logged
from slotwise.study.tables.sweeps import write_sweep_summary

with logged(snakemake.log[0]):
    p = snakemake.params
    write_sweep_summary("results", p.sweep, p.axes, p.clinic_of, list(snakemake.input))
