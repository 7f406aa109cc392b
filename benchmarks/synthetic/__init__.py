"""Seeded cases of a chosen size. No figure in them describes a real plant, line or bid."""
