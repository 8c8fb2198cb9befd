from slotwise.study.jobs.logs import logged
from slotwise.study.jobs.sites import run_site

with logged(snakemake.log[0]):
    run_site(snakemake.params.site, snakemake.output[0])
