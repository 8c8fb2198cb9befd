# Fitted to the list up to 2025-12-31. The capacity is a year's slots, without no-shows.
# An export's own figures are used in place of these. A value that you change is taken as given, and a capacity is
# then for the whole horizon. Leave `fitted` as it is: it tells which is which.
capacity: 12720
backlog: backlog.csv
removal: 0.0225
out_of_turn: 0.935
removal_noise: 0.0001
out_of_turn_noise: 0.007
fitted:
  up_to: '2025-12-31'
  capacity_days: 365
  counts_missed: false
  grade: good
  values:
    capacity: 12720
    backlog: backlog.csv
    removal: 0.0225
    out_of_turn: 0.935
    removal_noise: 0.0001
    out_of_turn_noise: 0.007
  slots_noise: 0.0273
  monthly_slots_noise: 0.0256
  co_movement: 0.02
  referral_level: 0.9975
  referral_seasons: 0.91
  one_offs: []
  early_removal: 0.1903
  leaving:
    longest:
    - 2
    - 30
    - 61
    - 91
    - 122
    - 152
    - 183
    - 213
    - 244
    - 274
    - 304
    - 335
    - 365
    chances:
    - 0.000748
    - 0.000748
    - 1.1e-05
    - 0.000748
    - 0.000748
    - 2.3e-05
    - 0.000748
    - 0.000748
    - 0.000748
    - 0.000748
    - 0.000748
    - 0.000748
    - 0.000469
    - 0.000748
  booking:
    longest:
    - 2
    - 30
    - 61
    - 91
    - 122
    - 152
    - 183
    - 213
    - 244
    - 274
    - 304
    - 335
    - 365
    chances:
    - 0.172354
    - 0.001733
    - 1.0e-05
    - 0.000585
    - 0.012696
    - 1.0e-05
    - 0.002283
    - 0.006425
    - 0.001098
    - 0.010056
    - 0.005931
    - 0.00701
    - 1.0e-05
    - 0.002394
  seen_soonest: 0.399
  headroom: 1
  out_of_turn: 0.935
  lead_days: {}
  queue_shares: {}
