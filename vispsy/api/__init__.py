"""The public functions, a file for each, with the results that they return."""
