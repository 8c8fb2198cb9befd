from slotwise.study.jobs.logs import check_site, logged

with logged(snakemake.log[0]):
    check_site(snakemake.input[0], snakemake.output[0])
