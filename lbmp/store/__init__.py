"""Day files, stage runs and posting."""
