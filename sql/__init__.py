"""Migrations, views and the set arithmetic."""
