"""A hash of the values that an object holds. A file counts by its content, and code by name."""

from dataclasses import fields, is_dataclass
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from joblib.hashing import NumpyHasher

from vispsy._shared.files import file_digest
from vispsy._shared.software import is_ours


def digest(value: Any) -> str:
    return _Hasher().hash(value)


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
    if isinstance(value, Path) and value.is_file():
        return file_digest(value)
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, type):
        return value.__module__, value.__qualname__
    if isinstance(value, FunctionType):
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        return value.__module__, value.__qualname__, value.__defaults__, enclosed
    if is_dataclass(value) and is_ours(value):
        # Its fields alone: a cached property comes and goes, and changes nothing.
        return [type(value), *(getattr(value, each.name) for each in fields(value))]
    return value
