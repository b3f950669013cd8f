"""A file for each family of generators."""
