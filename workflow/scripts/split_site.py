from slotwise.study.jobs.logs import logged
from slotwise.study.jobs.site_lists import split_site

with logged(snakemake.log[0]):
    split_site(snakemake.params.site, snakemake.output.lists, snakemake.output.whole)
