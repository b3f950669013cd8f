"""A starter recipe as text, with a comment on each key."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from vispsy.data.survey import Facts, short

_OPENING = """\
# A starter recipe, written by vispsy inspect. Check each line that is marked as a guess.
# Then `vispsy score` on this file shows the observers' results.
format_version = 1

[[data]]"""
_COMMENTS = {
    "files": "GUESS: the files of the folder that hold trials.",
    "sheet": 'GUESS: the sheets or variables to read. "*" is all that have the columns.',
    "decimal": "GUESS: the decimal mark. With it, 1.250 is 1250.",
    "header": "GUESS: the file has no header. Name its columns here, and use those names below.",
    "wide": "GUESS: each further column holds responses, and its heading is a value of this name.",
    "task": "GUESS: match (any setting or rating), scale, choice, threshold, staircase or another.",
    "observer": "GUESS: who gave each row. Remove it if there is one observer.",
    "response": 'GUESS: what was measured. Its unit may be "cd/m²", "%", "dB", "deg" and so on.',
    "out_of": "GUESS: the response is a count, and this is its total.",
    "trials": "GUESS: the response is a share of this many trials.",
    "level": "GUESS: the condition that the psychometric function runs along.",
}
_ANSWERS = 'GUESS: the answer. 1, or "second", is the one whose share is shown.'
_CODES = "GUESS: the numbers under missing are codes. If they are values, write missing = []."
_STIMULUS = """\
# exclude = { COLUMN = ["pilot"] }  # Rows to leave out.
# simulated = true  # If these data are not from people.

# To score models, say what was shown: name a generator from `vispsy list stimuli`, and move each
# condition that sets one of its parameters from conditions to parameters.
# stimulus = "patch"
# parameters.target = { column = "COLUMN", unit = "cd/m²" }
# parameters.size = 2

# GUESS: the columns that tell conditions apart. Rows that agree in all of them are repeats.
[data.conditions]"""
_MOST_UNUSED = 20


def starter_recipe(path: str, keys: Mapping[str, Any], facts: Sequence[Facts]) -> str:
    lines = [_OPENING, f"path = {_toml(path)}"]
    for name, comment in _COMMENTS.items():
        if name in keys:
            is_answer = keys["task"] in ("choice", "staircase") and name == "response"
            lines.append(f"# {_ANSWERS if is_answer else comment}")
            lines += _assignment(name, keys[name])
    lines.append(_STIMULUS)
    for name, column in keys["conditions"].items():
        lines += _assignment(name, column)
    used = set(_texts(keys))
    unused = [] if "wide" in keys else [f for f in facts if f.name not in used and f.levels[1:]]
    lines += ["", "# Other columns that vary:"] * bool(unused)
    lines += [f"#   {short(each.name, 40)}: {each.values}" for each in unused[:_MOST_UNUSED]]
    return "\n".join(lines) + "\n"


def _assignment(name: str, value: Any) -> list[str]:
    has_codes = isinstance(value, dict) and "missing" in value
    return [f"# {_CODES}"] * has_codes + [f"{name} = {_toml(value)}"]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        keys = [key if re.fullmatch(r"[a-z_]+", key) else _toml(key) for key in value]
        pairs = (f"{key} = {_toml(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _texts(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return [text for each in value.values() for text in _texts(each)]
    return [value] if isinstance(value, str) else []
