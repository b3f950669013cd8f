"""Models against observers: benchmarks, scores and fits."""
