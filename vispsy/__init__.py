"""Stimuli, experiments and model scoring for vision science.

The public interface is what `__all__` lists here, in `vispsy.stimuli` and in `vispsy.models`, and
the documented attributes of what those functions return. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vispsy._shared.convergence import ConvergenceWarning
from vispsy._shared.errors import InputError

if TYPE_CHECKING:
    from vispsy import models, stimuli
    from vispsy.api.benchmark import benchmark
    from vispsy.api.calibrate import calibrate
    from vispsy.api.export_bids import export_bids
    from vispsy.api.export_stimuli import export_stimuli
    from vispsy.api.fit import fit
    from vispsy.api.fit_psychometric import fit_psychometric
    from vispsy.api.inspect import inspect
    from vispsy.api.preview import preview
    from vispsy.api.replicate import replicate
    from vispsy.api.run import run
    from vispsy.api.score import score
    from vispsy.stimulus import Percept, Stimulus

__version__ = "0.1.0"
__all__ = [
    "ConvergenceWarning",
    "InputError",
    "Percept",
    "Stimulus",
    "benchmark",
    "calibrate",
    "export_bids",
    "export_stimuli",
    "fit",
    "fit_psychometric",
    "inspect",
    "models",
    "preview",
    "replicate",
    "run",
    "score",
    "stimuli",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `vispsy --help` does not wait for numpy.
    if name in ("Percept", "Stimulus"):
        return getattr(import_module("vispsy.stimulus"), name)
    if name in ("models", "stimuli"):
        return import_module(f"vispsy.{name}")
    if name in __all__:
        return getattr(import_module(f"vispsy.api.{name}"), name)
    raise AttributeError(f"module 'vispsy' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
