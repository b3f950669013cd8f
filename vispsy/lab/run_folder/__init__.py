"""A run on the disk: its record, its trials and its saved pixels."""
