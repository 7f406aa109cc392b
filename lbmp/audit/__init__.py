"""Auditing a stored day: why a price is what it is, and whether the day still follows from its inputs."""
