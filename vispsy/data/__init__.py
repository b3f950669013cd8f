"""Reading users' files, and the published figures that ship with the package."""
