"""The calculation: frames in, frames out, with no Prefect, DuckDB or files."""
