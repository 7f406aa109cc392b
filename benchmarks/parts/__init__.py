"""The parts of the benchmark. Each takes the options and an empty folder, and yields rows as it measures them."""
