"""A stored day as one self-contained HTML page."""
