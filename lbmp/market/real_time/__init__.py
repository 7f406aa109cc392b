"""Real-time commitment and dispatch (17.1.2)."""
