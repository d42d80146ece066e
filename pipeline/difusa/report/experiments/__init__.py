"""The table, figure and summary of ``difusa compare``."""
