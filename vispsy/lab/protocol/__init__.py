"""What an experiment is: its recipe, its conditions, the order of its trials and their scenes."""
