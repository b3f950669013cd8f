"""Models' predictions, computed on the workers or taken from the cache."""
