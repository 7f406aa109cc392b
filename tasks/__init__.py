"""The named Prefect tasks. Each takes the day and the receipts of the tasks that it needs, and returns its own."""
