# yaml-language-server: $schema=config.schema.json
# How much flexibility is worth having, and how much of the gain survives monthly totals?
#   snakemake --cores 8 --configfile config/flexibility.yaml --config results=results-flexibility
sweeps:
  - name: flexibility
    replications: 5
    flex: [0%, 5%, 10%, 15%, 20%, 30%]
    period: [null, quarter, month, week]
