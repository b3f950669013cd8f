"""Finding the line of a recipe that a mistake is on, and saying how to mend it."""

import re
from collections.abc import Iterator, Sequence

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


def remedy(line: str, error: str) -> str:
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
