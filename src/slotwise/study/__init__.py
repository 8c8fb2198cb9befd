"""What the Snakemake workflow runs: its config, its jobs and its tables."""
