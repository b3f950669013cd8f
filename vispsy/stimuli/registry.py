"""Generators by name. A generator is a function of keyword-only, annotated parameters."""

import copy
import json
import math
import pickle
from collections import OrderedDict
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from vispsy._shared.files import locate
from vispsy._shared.messages import InputError
from vispsy._shared.parameters import parameters_of, resolve
from vispsy._shared.registry import Registry
from vispsy._shared.software import blamed, import_named, name_of
from vispsy.stimulus import Stimulus

Generator = Callable[..., Stimulus]
GENERATORS: Registry[Stimulus] = Registry("stimulus", "vispsy.stimuli.generators")


def names() -> list[str]:
    """The names that `make` takes."""
    return GENERATORS.names()


def make(name: str | Generator, /, **parameters: Any) -> Stimulus:
    """Draw a stimulus. `vispsy list stimuli` shows each generator's parameters.

    `name` may also be your own function that returns a `Stimulus`, or its `module:name`.
    """
    return draw(name, parameters)


def draw(generator: str | Generator, given: Mapping[str, Any], home: Path = Path()) -> Stimulus:
    """`make`, with files and modules looked for in `home`. The stimulus names them as given."""
    name, function = label_of(generator), find_generator(generator, home)
    values = checked_parameters(generator, given, home)
    for missing in parameters_of(function).keys() - values.keys():
        raise InputError(f"{name} needs a value for {missing}. Give it among the parameters.")
    arguments = values | {key: str(path) for key, path in files_of(function, values, home).items()}
    try:
        stimulus = function(**arguments)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except Exception as error:
        if name in names():
            raise
        raise blamed(name, error) from error
    if not isinstance(stimulus, Stimulus):
        raise InputError(
            f"{name} returned {type(stimulus).__name__}. Return vispsy.Stimulus(luminance, ppd)."
        )
    return stamped(stimulus, name, values)


def stamped(stimulus: Stimulus, generator: str, parameters: Mapping[str, Any]) -> Stimulus:
    # A shallow copy: `dataclasses.replace` would copy and check the image a second time.
    stimulus = copy.copy(stimulus)
    object.__setattr__(stimulus, "generator", generator)
    object.__setattr__(stimulus, "parameters", parameters)
    return stimulus


def find_generator(generator: str | Generator, home: Path = Path()) -> Generator:
    if not isinstance(generator, str):
        found = generator
    elif ":" in generator:
        found = import_named(generator, "generator", home)
    else:
        return GENERATORS[generator]
    if not callable(found):
        raise InputError(f"{label_of(generator)} is not a generator. Give a function.")
    return found


def label_of(generator: str | Generator) -> str:
    return generator if isinstance(generator, str) else name_of(generator)


def is_own(name: str) -> bool:
    """Whether it draws with a user's code or files. Nothing is imported to tell."""
    return ":" in name or any(each.is_file for each in parameters_of(GENERATORS[name]).values())


def files_of(function: Generator, values: Mapping[str, Any], home: Path) -> dict[str, Path]:
    """The file that each of these parameters names, if it names one."""
    known = parameters_of(function)
    named = {key: value for key, value in values.items() if known[key].is_file and value}
    found = locate(home, named.values())
    for name in sorted(set(named.values()) - found.keys()):
        raise InputError(f"{home / name} does not exist. Put the image there, or correct its name.")
    return {key: found[name] for key, name in named.items()}


def checked_parameters(
    generator: str | Generator, given: Mapping[str, Any], home: Path = Path()
) -> dict[str, Any]:
    """A value for each of a generator's parameters, from values or from their text."""
    name, function = label_of(generator), find_generator(generator, home)
    optional = {each.name for each in parameters_of(function).values() if each.default is None}
    values = {
        key: None if key in optional and _is_blank(value) else _table_or_same(name, key, value)
        for key, value in given.items()
    }
    return resolve(name, function, values)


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


class KeptStimuli:
    """Past `most_bytes`, those that were asked for longest ago are dropped."""

    def __init__(self, most_bytes: float) -> None:
        self._most_bytes, self._bytes = most_bytes, 0
        self._kept: OrderedDict[bytes, Stimulus] = OrderedDict()

    def get(
        self, generator: str | Generator, given: Mapping[str, Any], draw: Callable[[], Stimulus]
    ) -> Stimulus:
        """What `draw` gives. A user's code or file may change, so it is always drawn anew."""
        if not isinstance(generator, str) or is_own(generator):
            return draw()
        key = pickle.dumps((generator, sorted(given.items())))
        if (stimulus := self._kept.pop(key, None)) is None:
            stimulus = draw()
            self._bytes += _size(stimulus)
        self._kept[key] = stimulus
        while self._kept and self._bytes > self._most_bytes:
            self._bytes -= _size(self._kept.popitem(last=False)[1])
        return stimulus

    def clear(self) -> None:
        self._kept.clear()
        self._bytes = 0


def _size(stimulus: Stimulus) -> int:
    per_pixel = 8 + len(stimulus.targets) + 16 * stimulus.is_colour
    return stimulus.luminance.size * per_pixel
