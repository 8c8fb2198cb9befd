"""What the Snakemake workflow runs.

`config/` cuts the config into the records of `params.py`. From those, `synthetic/` draws instances and `jobs/` plans
and measures them; `tables/`, `figures/` and `report/` show the results. The other modules serve Snakemake itself.
"""
