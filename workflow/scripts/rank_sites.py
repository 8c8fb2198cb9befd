from slotwise.study.jobs import logged
from slotwise.study.ranking import write_ranking

with logged(snakemake.log[0]):
    write_ranking("results/tables", list(snakemake.input))
