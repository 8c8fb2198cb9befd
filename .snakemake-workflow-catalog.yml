# How Snakemake's workflow catalogue shows this workflow.
usage:
  mandatory-flags:
    desc: >-
      The workflow imports the slotwise package. Install that beside Snakemake, with pip or from environment.yml,
      and run without --sdm.
    flags: --cores all
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
