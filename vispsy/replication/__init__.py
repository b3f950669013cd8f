"""The papers' claims, each checked as a number."""
