"""What a model is, and how one is named, loaded, changed and checked."""
