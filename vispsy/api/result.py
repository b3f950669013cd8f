"""What every result has: it prints as the command does, and shows as a table in a notebook."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from vispsy._shared.messages import InputError, unknown
from vispsy._shared.output import output_folder
from vispsy.report.page import Paragraph, Table, as_text, fragment

FilePath = str | PathLike[str]
Summary = list[Paragraph | Table]
Value = TypeVar("Value")


class Result:
    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(self._summary())

    def _repr_html_(self) -> str:
        return fragment(self._summary())


class Savable(Result):
    _files: ClassVar[Sequence[str]]
    _record: Mapping[str, Any]

    def _write(self, folder: Path) -> None:
        raise NotImplementedError

    def save(self, out: FilePath, *, overwrite: bool = False) -> Path:
        """Write the command's folder. Without `overwrite`, only the same results are replaced."""
        with output_folder(Path(out), self._files, self._record, overwrite=overwrite) as folder:
            self._write(folder)
        return Path(out)


def one_of(what: str, choices: Mapping[str, Value], name: str | None) -> Value:
    """The named one, or the only one."""
    if name is None and len(choices) != 1:
        raise InputError(f"there is more than one {what}. Name one of: {', '.join(choices)}.")
    if name is not None and name not in choices:
        raise unknown(what, name, choices)
    return next(iter(choices.values())) if name is None else choices[name]
