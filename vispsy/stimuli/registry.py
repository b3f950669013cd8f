"""Generators by name. A generator is a function of keyword-only, annotated parameters."""

from typing import Any

from vispsy._shared.errors import InputError
from vispsy._shared.parameters import resolve
from vispsy._shared.registry import Registry
from vispsy.stimulus import Stimulus

GENERATORS: Registry[Stimulus] = Registry("stimulus", "vispsy.stimuli")


def names() -> list[str]:
    """The names that `make` takes."""
    return GENERATORS.names()


def make(name: str, /, **parameters: Any) -> Stimulus:
    """Draw a stimulus. `vispsy list stimuli` shows each generator's parameters."""
    generator = GENERATORS[name]
    values = resolve(name, generator, parameters)
    try:
        stimulus = generator(**values)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    # Stamped in place: `dataclasses.replace` would copy and check the image a second time.
    object.__setattr__(stimulus, "generator", name)
    object.__setattr__(stimulus, "parameters", values)
    return stimulus
