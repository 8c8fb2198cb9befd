instances: []
sites:
  - { name: Past, command: backtest, file: synthetic_history.csv }
  - { name: Sized, command: size, file: synthetic_history.csv, settings: { target: routine=90%@4w } }
