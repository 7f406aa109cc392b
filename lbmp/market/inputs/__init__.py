"""A day's input tables as arrays over any periods."""
