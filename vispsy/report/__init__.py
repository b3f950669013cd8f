"""Figures, and the HTML page that carries them."""
