"""The mathematics, on NumPy arrays. Knows no file, DataFrame, config or Snakemake."""
