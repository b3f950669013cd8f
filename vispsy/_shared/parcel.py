"""Sending a user's code to a worker, so that the worker runs the code that was hashed here.

A worker imports a module for itself, and its copy may be newer, older or missing. It uses that
copy only if it has the same fingerprint, and otherwise the code that travels in the parcel.
"""

import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cloudpickle

from vispsy._shared.errors import InputError
from vispsy._shared.fingerprint import fingerprint, modules_behind

_is_same_here: dict[str, bool] = {}


@dataclass(frozen=True)
class Code:
    """Some classes, functions or objects, their fingerprint, and the user's modules behind them."""

    parts: Any
    key: str
    modules: Sequence[str]


def code_of(parts: Any) -> Code:
    modules = modules_behind(parts)
    return Code(parts, fingerprint(parts), modules)


class Parcel:
    """Holds `content`, which rests on `code`. In the same process it is handed over as it is."""

    def __init__(self, content: Any, code: Code | None = None, fault: str = "") -> None:
        self._content, self._code, self._fault = content, code, fault

    def open(self) -> Any:
        if self._fault:
            raise InputError(self._fault)
        return self._content

    def __reduce__(self) -> tuple[Any, ...]:
        if not (self._code and self._code.modules):
            return Parcel, (self._content,)
        return _arrive, (self._code.key, self._code.modules, *self._packed)

    @cached_property
    def _packed(self) -> tuple[bytes, bytes | None]:
        assert self._code is not None
        by_name, by_value = cloudpickle.dumps((self._content, self._code.parts)), None
        already = cloudpickle.list_registry_pickle_by_value()
        modules = [sys.modules[name] for name in self._code.modules if name not in already]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            with suppress(Exception):  # A module may hold a lock, or anything else.
                by_value = cloudpickle.dumps(self._content)
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
        return by_name, by_value


def _arrive(key: str, modules: Sequence[str], by_name: bytes, by_value: bytes | None) -> Parcel:
    with suppress(Exception):  # The module may be missing here, or may raise anything.
        if _is_same_here.get(key, True):
            content, parts = cloudpickle.loads(by_name)
            # Checked once, as a module's own caches change its fingerprint but not its code.
            if _is_same_here.get(key) or _is_same_here.setdefault(key, fingerprint(parts) == key):
                return Parcel(content)
    with suppress(Exception):
        return Parcel(cloudpickle.loads(by_value or b""))
    fault = (
        f"a worker's copy of {', '.join(modules)} is missing or differs from the one in use. "
        "Give the workers the same file and start again, or use --jobs 1."
    )
    return Parcel(None, fault=fault)
