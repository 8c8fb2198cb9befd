# Fitted to the list up to 2025-12-31. The capacity is a year's slots, without no-shows.
# An export's own figures are used in place of these. A value that you change is taken as given, and a capacity is
# then for the whole horizon. Leave `fitted` as it is: it tells which is which.
capacity: 774
backlog: backlog.csv
removal: 0.0
out_of_turn: 0
removal_noise: 0.0
out_of_turn_noise: 0
fitted:
  up_to: '2025-12-31'
  capacity_days: 365
  counts_missed: false
  grade: good
  values:
    capacity: 774
    backlog: backlog.csv
    removal: 0.0
    out_of_turn: 0
    removal_noise: 0.0
    out_of_turn_noise: 0
  slots_noise: 0.05
  headroom: 1.6
  lead_days:
    P2:
    - 7
    P3:
    - 21
    P4:
    - 28
  queue_shares: {}
