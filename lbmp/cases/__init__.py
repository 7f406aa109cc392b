"""Loading and checking a case."""
