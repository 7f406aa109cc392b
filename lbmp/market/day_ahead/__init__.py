"""The day-ahead passes (17.1.3)."""
