"""The machinery that the built-in models share."""
