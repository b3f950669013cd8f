"""Reading a table of any shape. All guesses at a file's layout stay in here."""
