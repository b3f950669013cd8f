"""The JSON documents that vispsy writes and reads back: display profiles, run records and fits."""

import json
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from vispsy._shared.errors import InputError, newer_format

Schema = TypeVar("Schema", bound=BaseModel)
_MOST_BYTES = 2**24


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
