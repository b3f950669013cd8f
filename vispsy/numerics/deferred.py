"""scipy and numba, each imported on first use. Together they take longer than most commands do."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from importlib import import_module
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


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


def compiled(function: Function, **options: Any) -> Function:
    """Compile on first call, and keep the result on disk if any cache folder is writable."""
    return cast(Function, _Loop(function, options))


class _Loop:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self._compiled(*arguments)

    @cached_property
    def _compiled(self) -> Callable[..., Any]:
        import numba

        # numba looks up the loops that this one calls in its module, and must find its own kind.
        module = self._function.__globals__
        for name in self._function.__code__.co_names:
            if isinstance(module.get(name), _Loop):
                module[name] = module[name]._compiled
        try:
            return numba.njit(cache=True, nogil=True, **self._options)(self._function)
        except RuntimeError:
            return numba.njit(nogil=True, **self._options)(self._function)
