"""`backtest`: would it have worked?"""
