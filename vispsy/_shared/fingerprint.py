"""A hash of an object and of the user's code behind it, as that code is in memory.

A notebook's class has no file, and a file may have changed since it was imported. So the hash
takes each function's bytecode, and the globals, classes and modules that it reaches.
"""

import dis
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cached_property, lru_cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from joblib.hashing import NumpyHasher

from vispsy._shared.user_code import is_users_module, library_folders

# These hold no behaviour, or hold it in a form that the class's functions repeat.
_BOOKKEEPING = ("__dataclass_", "__pydantic_", "_abc_", "__dict__", "__weakref__", "__slotnames__")


def fingerprint(value: Any, *, files: bool = False, known: type | None = None) -> str:
    """With `files`, it also changes with the size and date of any file whose `Path` is held.

    The code of a `known` class is left out, for a caller that has hashed it once already.
    """
    return _Hasher(files, known).hash(value)


def modules_behind(value: Any) -> list[str]:
    """The user's modules that another process would import for itself, to rebuild the value."""
    hasher = _Hasher(files=False)
    hasher.hash(value)
    return sorted(name for name in hasher.modules - {"__main__"} if name in sys.modules)


class _Hasher(NumpyHasher):
    def __init__(self, files: bool, known: type | None = None) -> None:
        super().__init__(hash_name="sha1")
        self._files = files
        self.modules: set[str] = set()
        self.fast = True  # No memo: equal values hash alike, whether or not they are one object.
        self._open: list[Any] = [known] if known else []

    def save(self, value: Any) -> None:
        if any(value is each for each in self._open):
            return super().save("(itself)")
        self._open.append(value)
        if isinstance(value, FunctionType | type | ModuleType):
            module = value.__name__ if isinstance(value, ModuleType) else value.__module__
            self.modules |= {module} if module and is_users_module(module) else set()
        try:
            is_file = self._files and isinstance(value, Path) and value.is_file()
            return super().save(_stamp(value) if is_file else _stand_in(value))
        except Exception:  # A lock or an open file cannot be pickled, and predicts nothing.
            return super().save(type(value).__name__)
        finally:
            self._open.pop()


def _stamp(file: Path) -> tuple[str, int, int]:
    return str(file), file.stat().st_size, file.stat().st_mtime_ns


def _stand_in(value: Any) -> Any:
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
    if is_dataclass(value) and not is_users_module(type(value).__module__):
        # Its fields alone: a cached property comes and goes, and changes nothing.
        return [type(value), *(getattr(value, each.name) for each in fields(value))]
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
    reached += enclosed + list(_imported_inside(function.__code__))
    for each in reached:  # It grows, as a module's attribute may be a module.
        if isinstance(each, ModuleType) and is_users_module(each.__name__):
            members = (vars(each)[name] for name in names if name in vars(each))
            reached += [new for new in members if not any(new is old for old in reached)]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, reached]


def _imported_inside(code: CodeType) -> Iterator[ModuleType]:
    """The user's modules that a function imports when it runs. They are loaded to be hashed."""
    for name in _imports(code):
        with suppress(Exception):  # The function will meet the fault itself.
            spec = find_spec(name.partition(".")[0])
            if spec and spec.has_location and not str(spec.origin).startswith(library_folders()):
                yield import_module(name)


@lru_cache(maxsize=4096)
def _imports(code: CodeType) -> list[str]:
    own = [each.argval for each in dis.get_instructions(code) if each.opname == "IMPORT_NAME"]
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return own + [name for each in inner for name in _imports(each)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
