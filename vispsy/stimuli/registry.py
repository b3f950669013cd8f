"""Generators by name. A generator is a function of keyword-only, annotated parameters."""

import json
import math
from collections.abc import Mapping
from typing import Any

from vispsy._shared.errors import InputError
from vispsy._shared.parameters import parameters_of, resolve
from vispsy._shared.registry import Registry
from vispsy.stimulus import Stimulus

GENERATORS: Registry[Stimulus] = Registry("stimulus", "vispsy.stimuli")


def names() -> list[str]:
    """The names that `make` takes."""
    return GENERATORS.names()


def make(name: str, /, **parameters: Any) -> Stimulus:
    """Draw a stimulus. `vispsy list stimuli` shows each generator's parameters."""
    values = checked_parameters(name, parameters)
    try:
        stimulus = GENERATORS[name](**values)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    # Stamped in place: `dataclasses.replace` would copy and check the image a second time.
    object.__setattr__(stimulus, "generator", name)
    object.__setattr__(stimulus, "parameters", values)
    return stimulus


def checked_parameters(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A value for each of a generator's parameters, from values or from their text."""
    generator = GENERATORS[name]
    optional = {each.name for each in parameters_of(generator).values() if each.default is None}
    values = {
        key: None if key in optional and _is_blank(value) else _table_or_same(name, key, value)
        for key, value in given.items()
    }
    return resolve(name, generator, values)


def _table_or_same(generator: str, key: str, value: Any) -> Any:
    if not (isinstance(value, str) and value.startswith("{")):
        return value
    try:
        return json.loads(value)
    except ValueError as error:
        raise InputError(f"{generator}: {key}={value} is not valid JSON: {error}.") from None


def _is_blank(value: Any) -> bool:
    """Whether `value` is None as a command line or a CSV reader gives it back."""
    if isinstance(value, str):
        return value.strip().lower() in ("", "none", "null")
    return isinstance(value, float) and math.isnan(value)
