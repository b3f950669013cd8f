"""Why a test may skip in CI, where any other skip is a failure."""

import os
import sys
from importlib.util import find_spec

import pytest

from vispsy.lab.screen.installation import NEWEST_PYTHON

# It begins the reason of a skip that no installation could prevent on this Python or system.
IMPOSSIBLE = "impossible here"
NO_DATA = "the public data is not in ../shared/data"


def is_excused(reason):
    may_lack_data = os.environ.get("VISPSY_NO_PUBLIC_DATA")
    return IMPOSSIBLE in reason or bool(may_lack_data and NO_DATA in reason)


def need_psychopy():
    if sys.version_info[:2] > NEWEST_PYTHON:
        pytest.skip(f"{IMPOSSIBLE}: PsychoPy does not run on this Python")
    if not find_spec("psychopy"):
        pytest.skip("PsychoPy is not installed")


def need_linux(what):
    if sys.platform != "linux":
        pytest.skip(f"{IMPOSSIBLE}: it needs Linux's {what}")
