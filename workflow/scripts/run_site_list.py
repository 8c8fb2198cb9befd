from slotwise.study.jobs.logs import logged
from slotwise.study.jobs.site_lists import run_site_list

with logged(snakemake.log[0]):
    run_site_list(snakemake.params.run, snakemake.output[0])
