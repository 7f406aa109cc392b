"""Running a stage: fingerprints, holding a day, what is due, and dry runs. Prefect plays no part here."""
