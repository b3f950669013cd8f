"""Whoever sits the trials: a person or a model."""
