"""A file per command, named after it, with one function `command`."""
