"""What every table must satisfy as it enters or leaves a stage."""
