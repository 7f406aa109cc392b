"""NYISO's public postings: from files to frames, and from those to the store."""
