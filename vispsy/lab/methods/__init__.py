"""How the values of a two-answer procedure are chosen. A file for each method."""
