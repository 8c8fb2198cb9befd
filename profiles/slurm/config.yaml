# snakemake --profile profiles/slurm
# Add slurm_account and slurm_partition under default-resources if your cluster needs them.
executor: slurm
jobs: 25
cores: 2 # CPUs for one submission; a group's jobs take turns on them
retries: 2
latency-wait: 30
slurm-init-seconds-before-status-checks: 5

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
