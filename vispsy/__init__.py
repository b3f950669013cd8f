"""Stimuli, experiments and model scoring for vision science.

The public interface is what `__all__` lists here, in `vispsy.stimuli` and in `vispsy.models`, and
the documented attributes of what those functions return. Every other module is private.
"""

import lazy_loader

__version__ = "0.1.0"
# Each name in __init__.pyi is loaded on first use, so that `vispsy --help` does not wait for numpy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
