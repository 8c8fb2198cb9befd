from slotwise.study.jobs.logs import logged
from slotwise.study.jobs.site_lists import join_site_lists

with logged(snakemake.log[0]):
    join_site_lists(snakemake.params.site, snakemake.input.whole, list(snakemake.input.answers), snakemake.output[0])
