"""A hash of an object and of the user's code behind it, as that code is in memory.

A notebook's class has no file, and a file may have changed since it was imported. So the hash
takes each function's bytecode, and the globals, classes and modules that it reaches.
"""

import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from joblib.hashing import NumpyHasher

# These hold no behaviour, or hold it in a form that the class's functions repeat.
_BOOKKEEPING = ("__dataclass_", "__pydantic_", "_abc_", "__dict__", "__weakref__", "__slotnames__")


def fingerprint(value: Any) -> str:
    """Also changes with the size and the date of any file whose `Path` the value holds."""
    return _Hasher().hash(value)


def is_users_module(name: str | None) -> bool:
    """Neither vispsy nor an installed library, for which a version number stands."""
    top = (name or "__main__").partition(".")[0]
    if top == "vispsy" or top in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(top), "__file__", None)
    return top == "__main__" or file is None or not file.startswith(_library_folders())


@cache
def _library_folders() -> tuple[str, ...]:
    return (*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib"))


class _Hasher(NumpyHasher):
    def __init__(self) -> None:
        super().__init__(hash_name="sha1")
        self.fast = True  # No memo: equal values hash alike, whether or not they are one object.
        self._open: list[Any] = []

    def save(self, value: Any) -> None:
        if any(value is each for each in self._open):
            return super().save("(itself)")
        self._open.append(value)
        try:
            return super().save(_stand_in(value))
        except Exception:  # A lock or an open file cannot be pickled, and predicts nothing.
            return super().save(type(value).__name__)
        finally:
            self._open.pop()


def _stand_in(value: Any) -> Any:
    if isinstance(value, Path):
        with suppress(OSError):
            return str(value), value.stat().st_size, value.is_file() and value.stat().st_mtime_ns
    if isinstance(value, ModuleType):
        return value.__name__, _version(value.__name__)
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, property | cached_property | staticmethod | classmethod):
        return [getattr(value, name, None) for name in ("fget", "func", "__func__")]
    if isinstance(value, FunctionType | type):
        if not is_users_module(value.__module__):
            return value.__module__, value.__qualname__, _version(value.__module__)
        return _class_parts(value) if isinstance(value, type) else _function_parts(value)
    if callable(value) and isinstance(getattr(value, "__wrapped__", None), FunctionType):
        return [value.__wrapped__]  # Compiled or cached.
    return value


def _version(module: str) -> str:
    return str(getattr(sys.modules.get(module.partition(".")[0]), "__version__", ""))


def _class_parts(kind: type) -> list[Any]:
    members = [each for each in vars(kind).items() if not each[0].startswith(_BOOKKEEPING)]
    return [kind.__name__, kind.__bases__, sorted(members)]


def _function_parts(function: FunctionType) -> list[Any]:
    names = sorted(set(_names(function.__code__)))
    enclosed = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # Not yet assigned.
            enclosed.append(cell.cell_contents)
    reached = [function.__globals__[name] for name in names if name in function.__globals__]
    reached += enclosed + [sys.modules[name] for name in names if _is_loaded_users_module(name)]
    for each in reached:  # It grows, as a module's attribute may be a module.
        if isinstance(each, ModuleType) and is_users_module(each.__name__):
            members = (vars(each)[name] for name in names if name in vars(each))
            reached += [new for new in members if not any(new is old for old in reached)]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, reached]


def _is_loaded_users_module(name: str) -> bool:
    """As an import inside a function names it."""
    return name in sys.modules and is_users_module(name)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
