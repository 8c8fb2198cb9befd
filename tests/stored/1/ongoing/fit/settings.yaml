# Fitted to the list up to 2026-12-31. The capacity is a year of patients seen, so it leaves out no-shows.
capacity: 4437
backlog: backlog.csv
removal: 0.0402
out_of_turn: 0.578
removal_noise: 0.0005
out_of_turn_noise: 0.01
