"""What an observer judges, and the setting that a model would make."""
