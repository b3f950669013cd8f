"""The display: its profile, and the readings that it is calibrated from."""
