"""A case from the public 57-bus New York model, with the load that NYISO posted."""
