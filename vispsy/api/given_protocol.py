"""A protocol as a user gives it: by name, by path, or as a recipe's keys."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vispsy._shared.recipes import checked_recipe, find_recipe, read_recipe
from vispsy.api.result import FilePath
from vispsy.lab.protocol import Protocol
from vispsy.stimuli.registry import Generator, label_of


def given_protocol(
    given: FilePath | Mapping[str, Any], functions: dict[str, Generator]
) -> tuple[str, Protocol, Path]:
    """Its name, itself and its folder. Generators given as functions go into `functions`."""
    if not isinstance(given, Mapping):
        path = find_recipe("protocols", os.fspath(given))
        return path.stem, read_recipe(path, Protocol), path.parent

    def plain(value: Any) -> Any:
        if callable(value):
            name = label_of(value)
            while functions.setdefault(name, value) is not value:
                name += "'"
            return name
        if isinstance(value, Mapping):
            return {str(key): plain(each) for key, each in value.items()}
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, list | tuple | range):
            return [plain(each) for each in value]
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    keys = plain(given)
    return str(keys.pop("name", "protocol")), checked_recipe(keys, Protocol, "protocol"), Path()
