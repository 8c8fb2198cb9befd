# Fitted to the list up to 2021-12-31. The capacity is a year's slots, attended or missed.
# An export's own figures are used in place of these. A value that you change is taken as given, and a capacity is
# then for the whole horizon. Leave `fitted` as it is: it tells which is which.
capacity: 356
backlog: backlog.csv
removal: 0.0
out_of_turn: 0
removal_noise: 0.0
out_of_turn_noise: 0.15
no_show: 0.0617
returns: 62.18%,70.19%,69.02%,67.95%
return_after: 63d..125d
fitted:
  up_to: '2021-12-31'
  capacity_days: 365
  counts_missed: true
  grade: poor
  values:
    capacity: 356
    backlog: backlog.csv
    removal: 0.0
    out_of_turn: 0
    removal_noise: 0.0
    out_of_turn_noise: 0.15
    no_show: 0.0617
    returns: 62.18%,70.19%,69.02%,67.95%
    return_after: 63d..125d
  slots_noise: 0.0707
  headroom: 1
  lead_days:
    routine:
    - 0
    - 0
    - 0
    - 0
    - 0
    - 0
    - 0
    - 0
    - 1
    - 1
    - 1
    - 1
    - 1
    - 1
    - 1
    - 1
    - 2
    - 2
    - 2
    - 3
  queue_shares: {}
