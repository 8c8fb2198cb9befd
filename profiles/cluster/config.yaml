# snakemake --profile profiles/cluster
# For any scheduler that takes a job script. This line suits PBS; edit it for yours.
executor: cluster-generic
cluster-generic-submit-cmd: qsub -V -j oe -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime={resources.runtime}:00
jobs: 25
cores: 2 # CPUs for one submission; a group's jobs take turns on them
retries: 2
latency-wait: 30

# Most jobs take under a second, so they are submitted in groups.
group-components:
  instance: 3
  experiment: 8
  site: 4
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
  site: { mem_mb: 1500 * attempt, runtime: 5 * attempt }
