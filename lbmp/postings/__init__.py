"""NYISO's public files: reading them into a store, and exporting prices in their layout."""
