"""What an observer judges, and the setting that a model would make. A file for each."""
