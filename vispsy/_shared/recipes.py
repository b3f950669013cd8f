"""TOML recipes: finding one, reading it into a checked schema, and naming the line of a mistake."""

import codecs
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from vispsy._shared.messages import InputError, newer_format, unknown, word_at_fault

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

Folder = Literal["stimuli", "protocols", "model_fits"]
_MOST_BYTES = 2**20
_STRING = r'"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\''
_HEADING = re.compile(r"\s*(\[\[?)([^\[\]=,]+)\]\]?\s*(#.*)?$")
_KEY = re.compile(r"""\s*((?:[\w-]+|"[^"]*"|'[^']*'|[. ])+?)\s*=""")
_PATH_KEY = r"\b(path|file|files|runs|look_for|pattern)\s*=\s*"
_HIDDEN_ESCAPE = re.compile(_PATH_KEY + r'(\[\s*("[^"]*",\s*)*)?"([^"\\]|\\\\)*\\[btnfr]')
_BARE_WORD = re.compile(r"=\s*\[?\s*(?!(true|false|inf|nan)\b)[^\s\d\"'\[\]{+\-.#]")
BACKSLASH = (
    "A backslash between double quotes starts an escape. Use single quotes, or forward slashes"
)
_Key = tuple[str | int, ...]


class Strict(BaseModel):
    """A table of a recipe. A misspelt key is an error, not a default."""

    # Before 2.10, pydantic warns of every key that begins with "model_".
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, protected_namespaces=()
    )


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
    text = _text_of(path)
    lines = text.split("\n")
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        reason, _, place = str(error).partition(" (at ")
        found = re.match(r"line (\d+)", place)
        line = int(found[1]) if found else len(text.rstrip().split("\n"))
        shown = lines[line - 1].strip()
        fault = f"{path}, line {line}, is not valid TOML: `{shown[:100]}`"
        raise InputError(f"{fault}. {_toml_remedy(shown, reason)}.") from None
    if hidden := line_with_hidden_escape(text):
        raise InputError(
            f"{path}, line {hidden}: `{lines[hidden - 1].strip()[:100]}`. {BACKSLASH}."
        )
    return table


def read_recipe(path: Path, schema: type[Schema]) -> Schema:
    return checked_recipe(read_toml(path), schema, str(path), path.parent, _text_of(path))


def checked_recipe(
    table: Mapping[str, Any],
    schema: type[Schema],
    where: str,
    home: Path = Path(),
    text: str = "",
    *,
    below: int = 0,
) -> Schema:
    """`where` starts a message, and paths are relative to `home`. `text` gives a mistake's line.

    A key is named without its first `below` parts.
    """
    if table.get("format_version", 1) != 1:
        raise newer_format(where, table["format_version"])
    try:
        return schema.model_validate(table, context={"home": home})
    except ValidationError as error:
        # A misspelt key is also a missing one, and the spelling is the useful half.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        parts = [part for part in first["loc"] if not re.search(r"\[|^constrained-", str(part))]
        key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in parts[below:])
        reason = first["msg"].removeprefix("Value error, ").rstrip(".") + "."
        if first["type"] == "extra_forbidden":
            reason = f"there is no such key. {_nearest_key(str(parts[-1]))}"
        elif first["type"] == "missing":
            reason = "this key is missing. Add it."
        message = ": ".join(filter(None, [where, key, reason]))
        line = line_of_key(text, parts)
        raise InputError(f"{message} See line {line}." if line else message) from None


@contextmanager
def pointing_at(recipe: Path | None) -> Iterator[None]:
    """For mistakes that show only once the data are read: add the line that has the name."""
    try:
        yield
    except InputError as error:
        word = word_at_fault(error)
        line = line_of_word(_text_of(recipe), word) if recipe and word else None
        if not line:
            raise
        raise InputError(f"{error} See line {line} of {recipe}.") from None


def _text_of(path: Path) -> str:
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"{path} is over 1 MB, the limit for a recipe. Is it the right file?")
    raw = path.read_bytes()
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it with the UTF-8 encoding.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _nearest_key(key: str) -> str:
    schemas, known = [Strict], set[str]()
    while schemas:
        known.update(schemas[-1].model_fields)
        schemas += schemas.pop().__subclasses__()
    if key in known:
        return "Check that it is under the right heading, and suits the keys beside it."
    close = get_close_matches(key.lower(), sorted(known), n=1, cutoff=0.75)
    return f"Did you mean {close[0]!r}?" if close else "Check its spelling."


def line_of_key(text: str, key: Sequence[str | int]) -> int | None:
    """The line that sets this key, or else the nearest table or key that holds it."""
    best, found = 0, None
    for line, own in _keys(text):
        shared = next((i for i, part in enumerate(own) if list(key[i : i + 1]) != [part]), len(own))
        if shared > best:
            best, found = shared, line
    return found


def line_of_word(text: str, word: str) -> int | None:
    """The line that has this key or this text, if only one does."""
    pattern = re.compile(rf"""(["']){re.escape(word)}\1|(^|[\s{{.,]){re.escape(word)}\s*[=.]""")
    lines = [n for n, line in _lines(text) if pattern.search(line) and line.lstrip()[:1] != "#"]
    return lines[0] if len(lines) == 1 else None


def line_with_hidden_escape(text: str) -> int | None:
    """In "data\\trials.csv", TOML finds a tab."""
    lines = (n for n, line in _lines(text) if _HIDDEN_ESCAPE.search(line.partition("#")[0]))
    return next(lines, None)


def _toml_remedy(line: str, error: str) -> str:
    """For a line that is not TOML."""
    bare = re.sub(_STRING, '""', line).partition("#")[0]
    faults = {
        "Text needs straight quotes, not curly ones": re.search("[“”„‘’«»]", bare),
        "It has a no-break space. Type an ordinary one": re.search("[\u00a0\u202f\u200b]", bare),
        BACKSLASH: re.search(r'"[^"]*\\', line) and re.search("hex|escape|\\\\|scalar", error),
        "That key or table is there twice. Remove one": re.search("overwrite|twice|mutate", error),
        "Write true and false in small letters": re.search(r"\b(True|TRUE|False|FALSE)\b", bare),
        "A quote is not closed. Add one": re.search("[\"']", bare.replace('""', "")),
        "Write = between a key and its value": re.match(r"[^=\[]*:|[^=]*\{[^=]*:", bare),
        "Text needs straight quotes round it": _BARE_WORD.search(bare),
        "Write a number as 0.5, with a point and no unit": re.search(
            r"=\s*-?(\.\d|\d+,\d|[\d.]+\s*[^\d\s.,\]}eE])", bare
        ),
        "A table in braces must end on its own line. Close it": bare.count("{") > bare.count("}"),
    }
    return next(filter(faults.get, faults), f"{error}. Check its commas, quotes and brackets")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """With the text of several lines blanked, as it may hold anything."""
    blanked = re.sub(_STRING, lambda s: "\n" * s[0].count("\n") or s[0], text)
    return enumerate(blanked.split("\n"), 1)


def _keys(text: str) -> Iterator[tuple[int, _Key]]:
    table: _Key = ()
    counts: dict[_Key, int] = {}
    for number, line in _lines(text):
        if heading := _HEADING.match(line):
            table = ()
            *outer, last = _parts(heading[2])
            for part in outer:
                table += (part,)
                table += (counts[table],) if table in counts else ()
            table += (last,)
            if heading[1] == "[[":
                counts[table] = counts.get(table, -1) + 1
                table += (counts[table],)
            yield number, table
        elif key := _KEY.match(line):
            yield number, (*table, *_parts(key[1]))


def _parts(key: str) -> list[str]:
    return [part.strip("\"'") for part in re.findall(r""""[^"]*"|'[^']*'|[\w-]+""", key)] or [""]
