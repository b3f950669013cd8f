"""JSON: jsPsych's array of trials, or several arrays or trials one after another, as from JATOS."""

import json
import re
from typing import Any

from vispsy._shared.errors import InputError
from vispsy.data.formats.sheet import Sheet
from vispsy.data.formats.text import Text
from vispsy.data.formats.trees import sheets_in
from vispsy.data.header import Header, Sought

_OPENING = re.compile(r'\[\s*[\[{]|\{\s*"|(\[\s*\]|\{\s*\})\s*$')
_SPACE = re.compile(r"[\s\ufeff]*")


def read_json(text: Text, sought: Sought) -> list[Sheet]:
    """No sheets if it is not JSON."""
    is_named = text.path.suffix.lower() in (".json", ".jsonl")
    if not (_OPENING.match(text.start) or (is_named and text.start)):
        return []
    try:
        values = _values(text.lines().read())
        if len(values) > 1:
            values = [[row for v in values for row in (v if isinstance(v, list) else [v])]]
        return sheets_in(text.path, values[0], sought) or [Sheet([], Header(0, [], 0))]
    except json.JSONDecodeError as error:
        if not is_named:
            return []
        raise InputError(
            f"{text.path}, line {error.lineno}: this is not valid JSON ({error.msg}). Correct it, "
            "or export the file again."
        ) from None
    except (RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{text.path} is no list of trials. Save it as CSV.") from None


def _values(text: str) -> list[Any]:
    decoder, values, at = json.JSONDecoder(), [], 0
    while (space := _SPACE.match(text, at)) and space.end() < len(text):
        value, at = decoder.raw_decode(text, space.end())
        values.append(value)
    return values
