# yaml-language-server: $schema=config.schema.json
# The paper knows the whole year's referrals. How much of its gain is left to a clinic that does not?
#   snakemake --cores 8 --configfile config/foresight.yaml --config results=results-foresight
foresight:
  replications: 10
  years: 3 # of synthetic history
  drift: 5% # how much demand changes from one year to the next
  notice: [0d, 1w, 3w] # of a firm date, by class
  targets: [95%@2w, 95%@8w, 92%@18w] # Hong Kong's two waits, then England's
