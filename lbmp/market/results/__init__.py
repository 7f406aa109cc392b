"""Solutions as tables."""
