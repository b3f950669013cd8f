"""From observations to a benchmark, and from models to their scores on it."""
