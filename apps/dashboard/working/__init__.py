"""A method's intermediate figures, line by line, and the weights behind them: the tables that the papers print."""
