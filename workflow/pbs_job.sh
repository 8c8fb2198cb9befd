#!/bin/sh
# properties = {properties}
({exec_job}) || exit
# For slotwise.study.pbs, since a server without a job history forgets how a job ended.
marks="$PBS_O_WORKDIR/.snakemake/succeeded"
[ -n "$PBS_JOBID" ] && mkdir -p "$marks" && touch "$marks/$PBS_JOBID"
exit 0
