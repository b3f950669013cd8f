"""Finding the files that a recipe or a table names, and reading vispsy's own JSON documents."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from glob import glob
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ValidationError, ValidationInfo

from vispsy._shared.messages import InputError, newer_format
from vispsy._shared.parameters import Unit

IMAGE_SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".bmp", ".npy", ".pgm", ".ppm", ".mat")
Schema = TypeVar("Schema", bound=BaseModel)
_MOST_BYTES = 2**24


def _as_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


File = Annotated[str, BeforeValidator(_as_text), Unit("file")]
"""A generator's parameter that names a file. In a recipe it is relative to the recipe."""


def locate(folder: Path, names: Iterable[str]) -> dict[str, Path]:
    """Those of `names` that are files below `folder`, in any letter case and with either slash."""

    @cache
    def contents(parent: Path) -> dict[str, Path]:
        return {each.name.lower(): each for each in parent.iterdir()} if parent.is_dir() else {}

    files = {}
    for name in dict.fromkeys(names):
        path = folder
        with suppress(OSError, ValueError, RuntimeError):  # A cell of a table may hold anything.
            for part in Path(name.replace("\\", "/")).expanduser().parts:
                exact = path / part
                path = exact if exact.exists() else contents(path).get(part.lower(), exact)
            if path.is_file():
                files[name] = path
    return files


def file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def images_named(pattern: str, home: Path) -> list[str]:
    """The images in a folder, or the files that match a pattern, as paths from `home`."""
    if (home / pattern).is_dir():
        names = [Path(pattern, each.name) for each in (home / pattern).iterdir()]
        names = [each for each in names if each.suffix.lower() in IMAGE_SUFFIXES]
    else:
        names = [Path(each) for each in glob(pattern, root_dir=home, recursive=True)]  # noqa: PTH207
    names = [each for each in names if (home / each).is_file() and not each.name.startswith(".")]
    return sorted(each.as_posix() for each in names)


def _expanded(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, str | os.PathLike):
        return value
    if found := images_named(os.fspath(value), (info.context or {}).get("home", Path())):
        return found
    raise ValueError(f"no image is found at {value}. Give a list of values, a folder or a pattern")


OR_FILES = BeforeValidator(_expanded)
"""Marks a list of values in a recipe for which a folder of images, or a pattern, may stand."""


def read_document(path: Path, schema: type[Schema], remedy: str) -> Schema:
    if not path.is_file():
        raise InputError(f"{path} is not a file. {remedy}")
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"{path} is over 16 MB, the limit for this file. {remedy}")
    try:
        content = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. {remedy}") from None
    if not isinstance(content, dict) or "format_version" not in content:
        raise InputError(f"{path} was not written by vispsy. {remedy}")
    if content["format_version"] != 1:
        raise newer_format(path, content["format_version"])
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        reason = first["msg"].removeprefix("Value error, ").rstrip(".")
        raise InputError(f"{': '.join(filter(None, [str(path), key, reason]))}. {remedy}") from None
