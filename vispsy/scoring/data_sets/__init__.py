"""From what a user names to a `Benchmark`: recipes, built-in studies and runs."""
