"""Importing stimupy, with what it needs mended and what it disturbs put back."""

import itertools
import re
import sys
import warnings
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from types import ModuleType, SimpleNamespace

import numpy as np

from vispsy._shared.errors import InputError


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
