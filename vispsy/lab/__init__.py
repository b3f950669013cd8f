"""Experiments: the display, its calibration, the procedures and the run folder."""
