"""Any stimulus of stimupy (Schmittwilken, Maertens & Vincent 2023) as a `Stimulus`."""

import inspect
import itertools
import json
import pkgutil
import re
import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from types import ModuleType, SimpleNamespace
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from vispsy._shared.messages import InputError, unknown
from vispsy._shared.parameters import Luminance, Resolution, Seed, Unit, White
from vispsy.stimuli.checks import check_drawable, check_nyquist, check_range, to_pixels
from vispsy.stimuli.quantities import WHITE
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Mask, Percept, Stimulus

Drawing = Mapping[str, Any]
_FAMILIES = ("stimuli", "noises", "components")
_PERCEPT = Percept("stimupy does not say which target looks lighter: see the stimulus's paper.")


def _as_json(table: Any) -> str:
    if not isinstance(table, Mapping):
        raise ValueError('write a JSON object, such as {"visual_size": 4}')
    try:
        return json.dumps(dict(table), sort_keys=True)
    except TypeError as error:
        raise ValueError(error) from None


@GENERATORS.register("stimupy")
def from_stimupy(
    *,
    name: Annotated[str, Field(min_length=1)] = "RHS2007.WE_thick",
    options: Annotated[str, BeforeValidator(_as_json), Unit("JSON")] = "{}",
    black: Luminance | None = None,
    white: White | None = None,
    ppd: Resolution | None = None,
    seed: Seed = 0,
) -> Stimulus:
    """Any stimulus of the stimupy package, with its masks.

    `name` is a paper's stimulus, as "modelfest.GaborPatch1", or a function, as
    "stimuli.whites.white". `options` are that function's own arguments. Its intensities 0 and 1
    become `black` and `white`: by default the paper's, where stimupy has them, else 0 and 100.
    """
    draw, arguments = _find(name), json.loads(options)
    takes = inspect.signature(draw).parameters
    for key in arguments:
        if key not in takes or key in ("ppd", "rng"):
            raise unknown(f"option of {name}", key, sorted(takes.keys() - {"ppd", "rng"}))
    if "rng" in takes:
        arguments["rng"] = np.random.default_rng(seed)
    drawn = _draw_at(name, draw, arguments, ppd)

    low, high = drawn.get("original_range", (0, WHITE))
    black, white = float(low) if black is None else black, white or float(high)
    if black >= white:
        raise InputError(f"black={black:g} must be below white={white:g}.")
    image = np.asarray(drawn["img"], dtype=float).round(14)
    luminance = black * (1 - image) + white * image
    check_range(luminance, white, "black, or the intensities in options")
    ppd = _ppd(drawn)
    realised = {"ppd": ppd, "height": image.shape[0] / ppd, "width": image.shape[1] / ppd}
    realised |= {key: float(drawn[key]) for key in arguments if _is_number(drawn.get(key))}
    return Stimulus(
        luminance, ppd, white, targets=_targets(drawn), percept=_PERCEPT, realised=realised
    )


def _find(name: str) -> Callable[..., Drawing]:
    *path, function = name.split(".")
    package = path.pop(0) if len(path) == 2 and path[0] in _FAMILIES else "papers"
    if len(path) != 1:
        raise InputError(
            f"name={name!r} is not PAPER.STIMULUS, as RHS2007.WE_thick, or "
            "FAMILY.MODULE.FUNCTION, as stimuli.whites.white."
        )
    found = pkgutil.iter_modules(import_stimupy(package).__path__)
    modules = [each.name for each in found if not each.name.startswith("_")]
    if path[0] not in modules:
        raise unknown(f"name in stimupy.{package}", path[0], modules)
    module = import_stimupy(f"{package}.{path[0]}")
    if function not in module.__all__:
        raise unknown(f"name in {path[0]}", function, module.__all__)
    return getattr(module, function)


def _draw_at(
    name: str, draw: Callable[..., Drawing], arguments: Mapping[str, Any], ppd: float | None
) -> Drawing:
    own_ppd = getattr(inspect.signature(draw).parameters.get("ppd"), "default", None)
    if own_ppd is None:
        ppd = ppd or 32.0
        for key, per_unit in (("visual_size", ppd), ("shape", 1)):
            if (length := _largest(arguments.get(key))) is not None:
                side = to_pixels(f"{key} in options", length * per_unit / ppd, ppd)
                check_drawable(side, side)
        if (frequency := _largest(arguments.get("frequency"))) is not None:
            check_nyquist("frequency in options", frequency, ppd)
        return _call(name, draw, {**arguments, "ppd": ppd})

    published = _call(name, draw, arguments)
    if ppd is None or ppd == own_ppd:
        return published
    size = np.array(published["img"].shape) / own_ppd
    check_drawable(*(to_pixels(name, length, ppd) for length in size))
    if (frequency := _largest(published.get("frequency"))) is not None:
        check_nyquist(name, frequency, ppd)
    drawn = _call(name, draw, {**arguments, "ppd": ppd})
    # Some are stored images, which stimupy returns as they are, or enlarges by whole numbers.
    if not np.isclose(_ppd(drawn), ppd) or not np.allclose(drawn["img"].shape, size * ppd, 0.1):
        raise InputError(f"stimupy cannot draw {name} at ppd={ppd:g}. Its own is {own_ppd:g}.")
    return drawn


def _call(name: str, draw: Callable[..., Drawing], arguments: Mapping[str, Any]) -> Drawing:
    try:
        with warnings.catch_warnings():
            # It warns each time that it rounds; `realised` has the result.
            warnings.simplefilter("ignore")
            drawn = draw(**arguments)
    except Exception as error:  # stimupy raises many kinds, and bare `Exception`, for bad input.
        reason = str(error).rstrip(".")
        raise InputError(f"stimupy cannot draw {name}: {reason}. Change options or ppd.") from None
    if not (isinstance(drawn, Mapping) and "img" in drawn and "ppd" in drawn):
        raise InputError(f"name={name!r} does not draw a stimulus. Choose another.")
    return drawn


def _ppd(drawn: Drawing) -> float:
    return float(np.mean(drawn["ppd"]))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def _largest(value: Any) -> float | None:
    values = value if isinstance(value, list | tuple) else [value]
    return max(filter(_is_number, values), default=None)


def _targets(drawn: Drawing) -> dict[str, Mask]:
    """Each numbered target; or, for a stimulus with none, the region of each of its masks."""
    numbers = np.asarray(drawn.get("target_mask", 0))
    if numbers.any():
        return {f"target_{int(each)}": numbers == each for each in np.unique(numbers) if each > 0}
    return {
        key.removesuffix("_mask"): np.asarray(mask) > 0
        for key, mask in drawn.items()
        if key.endswith("mask") and np.shape(mask) == drawn["img"].shape and np.any(mask > 0)
    }


class _Cycle(itertools.cycle):  # type: ignore[type-arg]
    """stimupy leaves a spent cycle in a drawing, and copies it, which Python 3.14 cannot."""

    def __deepcopy__(self, memo: object) -> "_Cycle":
        return self


@cache
def _require_stimupy() -> None:
    """Releases before 1.2 draw other pixels, and ignore the seed of their noise."""
    with suppress(PackageNotFoundError):
        if [*map(int, re.findall(r"\d+", version("stimupy")))] >= [1, 2]:
            return
    raise InputError(
        "this needs stimupy 1.2 or later, which pip leaves out on Python 3.14. Install it with: "
        'pip install --no-deps "stimupy>=1.2"'
    )


def import_stimupy(module: str) -> ModuleType:
    _require_stimupy()
    # Importing stimupy seeds numpy's global generator, which may be shuffling a user's trials.
    state = np.random.get_state()  # noqa: NPY002
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if sys.version_info >= (3, 14):
                vars(import_module("stimupy.stimuli"))["itertools"] = SimpleNamespace(cycle=_Cycle)
            return import_module(f"stimupy.{module}")
    except FileNotFoundError:
        raise InputError(f"the installed stimupy lacks the data files of {module}.") from None
    finally:
        np.random.set_state(state)  # noqa: NPY002
