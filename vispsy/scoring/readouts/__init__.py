"""From a model's response to its prediction for each condition. A readout pickles."""
