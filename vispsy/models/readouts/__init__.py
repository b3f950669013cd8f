"""From a model's response to what an observer would report."""
