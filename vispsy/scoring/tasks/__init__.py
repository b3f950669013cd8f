"""What the observer was asked, and how a model is asked the same. A file for each task."""
