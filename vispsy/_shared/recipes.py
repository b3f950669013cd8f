"""TOML recipes: finding one by name or path, and reading it into a checked schema."""

import codecs
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from vispsy._shared.errors import InputError, newer_format, unknown

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

Folder = Literal["stimuli", "protocols", "model_fits"]
_MOST_BYTES = 2**20


class Strict(BaseModel):
    """A table of a recipe. A misspelt key is an error, not a default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Recipe(Strict):
    format_version: Literal[1] = 1
    description: str = ""


Schema = TypeVar("Schema", bound=Strict)


def shipped_recipes(folder: Folder, pattern: str = "*.toml") -> dict[str, Path]:
    """The files that come with vispsy, by name."""
    package = Path(__file__).parents[1]
    in_wheel = package / "_recipes"
    root = in_wheel if in_wheel.is_dir() else package.parent
    return {path.stem: path for path in sorted((root / folder).glob(pattern))}


def find_recipe(folder: Folder, name_or_path: str) -> Path:
    """A user's file, or else the shipped recipe of that name."""
    path, shipped = Path(name_or_path), shipped_recipes(folder)
    if path.is_file():
        return path
    if name_or_path in shipped:
        return shipped[name_or_path]
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"{path} is not a file. Give a recipe's path, or a shipped one's name.")
    raise unknown("recipe", name_or_path, shipped)


def read_toml(path: Path) -> dict[str, Any]:
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"{path} is over 1 MB, the limit for a recipe. Is it the right file?")
    raw = path.read_bytes()
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it with the UTF-8 encoding.") from None
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def read_recipe(path: Path, schema: type[Schema]) -> Schema:
    return checked_recipe(read_toml(path), schema, str(path), path.parent)


def checked_recipe(
    table: Mapping[str, Any], schema: type[Schema], where: str, home: Path = Path()
) -> Schema:
    """`where` starts a message, and the recipe's paths are relative to `home`."""
    if table.get("format_version", 1) != 1:
        raise newer_format(where, table["format_version"])
    try:
        return schema.model_validate(table, context={"home": home})
    except ValidationError as error:
        # A misspelt key is also a missing one, and the spelling is the useful half.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in first["loc"])
        reason = {
            "extra_forbidden": "there is no such key. Check its spelling",
            "missing": "this key is missing. Add it",
        }.get(first["type"], first["msg"].removeprefix("Value error, ").rstrip("."))
        raise InputError(": ".join(filter(None, [where, key, reason])) + ".") from None
