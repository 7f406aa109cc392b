"""Explaining, verifying, comparing and auditing stored prices."""
