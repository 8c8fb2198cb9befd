"""Any of `fit`, `plan`, `size` and `backtest` for each list of a file, with their total and a shared budget."""
