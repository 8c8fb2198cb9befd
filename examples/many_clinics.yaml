# yaml-language-server: $schema=../config/config.schema.json
# Several clinics from their own files, ranked by what they would gain. On the synthetic files:
#   slotwise init
#   slotwise study --keep-going --configfile PATH/TO/many_clinics.yaml
instances: [] # leave out the paper's study
sites:
  - name: Synthetic clinic, last year
    file: synthetic_referrals.csv
    settings: { capacity: 4000, flex: 15% }
  - name: Synthetic clinic, next year
    command: plan
    file: synthetic_history.csv
    settings: { capacity: 4000, flex: 15%, period: quarter, futures: 200 }
