"""Getting a Prefect server or a Dask cluster, and serving the schedule."""
