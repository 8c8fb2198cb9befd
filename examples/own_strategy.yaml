# yaml-language-server: $schema=../config/config.schema.json
# A strategy of your own, from the file beside this one:
#   slotwise study --configfile PATH/TO/own_strategy.yaml
instances: [ORT_H_H, ORT_M_H, PSY_H_H]
strategies: [regular, prorated, optimal, own_strategy.py:front_loaded]
