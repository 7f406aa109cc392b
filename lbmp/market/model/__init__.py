"""The one optimisation model that serves every pass."""
