# snakemake --profile profiles/cluster
__use_yte__: true # so that a value after a ? is Python
__definitions__:
  - import shlex, sys
  - from slotwise.study.bundle import BUNDLE
  - from slotwise.study.pbs import submit_command
executor: cluster-generic

# For any scheduler that takes a job script. These four lines suit PBS Pro, OpenPBS and Torque. For another, edit
# three and drop the last. A submit command can use {threads}, {resources.mem_mb} and {resources.runtime}.
# Given a job's id, the status command prints running, success or failed.
cluster-generic-submit-cmd: ?submit_command()
cluster-generic-status-cmd: ?shlex.join([sys.executable, "-m", "slotwise.study.pbs"])
cluster-generic-cancel-cmd: qdel
jobscript: ?str(BUNDLE / "workflow" / "pbs_job.sh")

jobs: 25
cores: 2 # CPUs for one submission; a group's jobs take turns on them
retries: 2
latency-wait: 30

# Most jobs take under a second, so they are submitted in groups.
group-components:
  instance: 3
  experiment: 8
  site: 4
  list: 8
  summary: 100

# At least twice the measured peaks (docs/performance.md). A retry asks for more; runtime is in minutes.
default-resources:
  mem_mb: 400 * attempt
  runtime: 1 * attempt
set-resources:
  replicate: { runtime: 3 * attempt }
  replicate_own: { runtime: 3 * attempt }
  sweep: { runtime: 15 * attempt }
  sweep_own: { runtime: 15 * attempt }
  foresight: { mem_mb: 800 * attempt, runtime: 3 * attempt }
  site: { mem_mb: 1500 * attempt, runtime: 5 * attempt }
  split_site: { mem_mb: 1500 * attempt, runtime: 5 * attempt }
  site_list: { mem_mb: 1500 * attempt, runtime: 5 * attempt }
  join_site_lists: { mem_mb: 1500 * attempt, runtime: 10 * attempt }
