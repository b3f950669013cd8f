"""Sets of stimuli: their design, and their files."""
