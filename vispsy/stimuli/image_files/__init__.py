"""Reading users' image files as luminance."""
