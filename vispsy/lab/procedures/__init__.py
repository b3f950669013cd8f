"""What happens in one trial. A file for each family of procedures."""
