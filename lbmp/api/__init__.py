"""The functions that `lbmp` exports. They import inside their bodies, so that a query never waits for Prefect."""
