"""Compiling inner loops with numba, which is imported only once a loop runs."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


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
