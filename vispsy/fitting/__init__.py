"""Fitting a model's parameters to observers, with cross-validation."""
