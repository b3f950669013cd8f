"""The fast machinery behind the models: arrays in, arrays out, lengths in pixels."""
