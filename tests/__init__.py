"""A package, or the `tests` that two photometer plugins install would be imported in its place."""
