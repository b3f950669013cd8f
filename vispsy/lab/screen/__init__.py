"""The screen and the keys: a PsychoPy window, or a picture of one."""
