"""Whether PsychoPy is there, and what to do if it is not."""

import sys
from importlib.util import find_spec

from vispsy._shared.messages import InputError

# The lab extra in pyproject.toml has the same limit.
NEWEST_PYTHON = (3, 12)


def require_psychopy() -> None:
    if find_spec("psychopy") is not None:
        return
    if (python := sys.version_info[:2]) > NEWEST_PYTHON:
        raise InputError(
            f"showing a window needs PsychoPy, which cannot be had on Python {_dotted(python)}. "
            f"Make an environment with Python {_dotted(NEWEST_PYTHON)}, and there run "
            'pip install ".[lab]" in a clone.'
        )
    raise InputError(
        "showing a window needs PsychoPy, which is not installed. Install vispsy with its lab "
        'extra: pip install ".[lab]" in a clone.'
    )


def _dotted(version: tuple[int, int]) -> str:
    return ".".join(map(str, version))
