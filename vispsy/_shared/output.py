"""The `--out` folder: checked before the work starts, and never overwritten by accident."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any

import psutil

from vispsy._shared.files import file_digest
from vispsy._shared.messages import InputError
from vispsy._shared.software import plain, versions

RECORD = "results.json"
FORMAT_VERSION = 1
_SCRATCH = ".unfinished-"


@contextmanager
def output_folder(
    out: Path, names: Sequence[str], settings: Mapping[str, Any], *, overwrite: bool = False
) -> Iterator[Path]:
    """Yield a scratch folder, and move what was written there into `out` once all is done.

    `names` are the files and folders to be written. Without `overwrite` they may replace only
    the untouched output of the same `settings`, which `results.json` records.
    """
    record = {"format_version": FORMAT_VERSION, "versions": versions(), "settings": settings}
    record = json.loads(json.dumps(record, default=plain))
    try:
        if not overwrite:
            _refuse_to_replace(out, names, record)
        _check_not_held(out, names)
        is_new = not out.exists()
        out.mkdir(parents=True, exist_ok=True)
        _sweep(out)
        scratch = Path(tempfile.mkdtemp(prefix=f"{_SCRATCH}{os.getpid()}-", dir=out))
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to {out}: {reason}. Choose another --out.") from None
    try:
        yield scratch
        record["files"] = {name: file_digest(scratch / name) for name in _files(scratch, names)}
        (scratch / RECORD).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
        _check_not_held(out, names)
        for name in _files(scratch, [*names, RECORD]):
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).replace(out / name)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if is_new and out.is_dir() and not any(out.iterdir()):
            out.rmdir()


def check_output(
    out: str | PathLike[str] | None,
    names: Sequence[str],
    settings: Mapping[str, Any],
    overwrite: bool,
) -> None:
    """Refuse now what `output_folder` would refuse after long work, and leave nothing there."""
    with suppress(_OnlyCheckingError), optional_folder(out, names, settings, overwrite):
        raise _OnlyCheckingError


class _OnlyCheckingError(Exception):
    pass


def _sweep(out: Path) -> None:
    """Remove the scratch folders of processes that were killed."""
    for scratch in out.glob(f"{_SCRATCH}*"):
        owner = scratch.name.removeprefix(_SCRATCH).partition("-")[0]
        if not (owner.isdigit() and len(owner) < 10 and psutil.pid_exists(int(owner))):
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def optional_folder(
    out: str | PathLike[str] | None,
    names: Sequence[str],
    settings: Mapping[str, Any],
    overwrite: bool,
) -> Iterator[Path | None]:
    """`output_folder`, or None where the caller asked for no files."""
    if out is None:
        yield None
        return
    with output_folder(Path(out), names, settings, overwrite=overwrite) as folder:
        yield folder


def _refuse_to_replace(out: Path, names: Sequence[str], record: Mapping[str, Any]) -> None:
    remedy = "Choose another --out, or add --overwrite."
    written = {}
    if (out / RECORD).exists():
        try:
            earlier = json.loads((out / RECORD).read_bytes())
            written = dict(earlier.pop("files"))
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{out / RECORD} was not written by vispsy. {remedy}") from None
        if earlier != record:
            raise InputError(f"{out} holds results of other settings or versions. {remedy}")
    for name in _files(out, names):
        if written.get(name) != file_digest(out / name):
            raise InputError(f"{out / name} exists and is not as vispsy wrote it. {remedy}")


def _check_not_held(out: Path, names: Sequence[str]) -> None:
    """Windows replaces no file that is open, as in Excel, and the folder would be left half new."""
    for name in _files(out, [*names, RECORD]) if sys.platform == "win32" else ():
        try:
            (out / name).replace(out / name)
        except PermissionError:
            raise InputError(
                f"cannot replace {out / name}. Close the program that has it open, or choose "
                "another --out."
            ) from None


def _files(folder: Path, names: Sequence[str]) -> Iterator[str]:
    for name in names:
        for path in [folder / name, *sorted((folder / name).rglob("[!.]*"))]:
            if path.is_file():
                yield path.relative_to(folder).as_posix()
