# Snakemake applies this profile to every run of the workflow.
rerun-incomplete: true
show-failed-logs: true
scheduler: greedy # the default one starts an integer solver each time a job ends
