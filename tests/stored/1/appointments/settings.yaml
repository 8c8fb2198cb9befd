# Fitted to the list up to 2024-06-30. The capacity is a year of first visits, attended or missed.
status_column: status
visit_column: appointment_type
means:
- Failed=missed
- Lapsed=removed
backlog_option:
- date_column=referral_date
- priority_column=priority
- count_column=count
- where=none
- encoding=utf-8
capacity: 220
backlog: backlog.csv
removal: 0.0
out_of_turn: 0
removal_noise: 0.0164
out_of_turn_noise: 0.15
no_show: 0.0818
