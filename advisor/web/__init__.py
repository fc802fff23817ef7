"""The fleet board, and the guard and server that it shares with the training console."""
