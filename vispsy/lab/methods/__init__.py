"""How the values of a two-answer procedure are chosen."""
