"""A file per benchmark. Each registers a function that builds its `Benchmark`."""
