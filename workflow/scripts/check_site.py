from slotwise.study.jobs.logs import logged
from slotwise.study.jobs.site_status import check_site

with logged(snakemake.log[0]):
    check_site(snakemake.input[0], snakemake.output[0])
