"""Statistics that know nothing of vision: tables in, numbers out."""
