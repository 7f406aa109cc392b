"""Other people's formats, and the demo, as cases."""
