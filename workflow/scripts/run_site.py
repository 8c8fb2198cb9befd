from slotwise.study.jobs import logged
from slotwise.study.sites import run_site

with logged(snakemake.log[0]):
    run_site(snakemake.params.site, snakemake.output[0])
