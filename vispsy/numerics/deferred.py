"""scipy's modules, each imported on first use. Together they take longer than most commands do."""

from importlib import import_module
from typing import Any


class _Deferred:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):  # What inspects a module's globals must not set it off.
            raise AttributeError(attribute)
        return getattr(import_module(f"scipy.{self._name}"), attribute)


fft, interpolate, linalg, ndimage, sparse, special = map(
    _Deferred, ("fft", "interpolate", "linalg", "ndimage", "sparse", "special")
)
