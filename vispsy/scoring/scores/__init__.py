"""How well predictions agree with the observers, and which model is best."""
