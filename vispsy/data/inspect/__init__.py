"""A first look at a table, and the recipe that is drafted from it."""
