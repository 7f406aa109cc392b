"""Reading, importing and generating cases."""
