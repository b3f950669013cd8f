"""Private helpers that every layer may use, and that know nothing about vision."""
