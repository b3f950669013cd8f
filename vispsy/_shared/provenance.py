"""What a stored result records about the software that made it."""

import platform
from importlib.metadata import version
from typing import Any

from vispsy._shared.user_code import name_of


def versions() -> dict[str, str]:
    packages = ("vispsy", "numpy", "scipy", "statsmodels")
    return {name: version(name) for name in packages} | {"python": platform.python_version()}


def plain(value: Any) -> Any:
    """What stands in JSON for a path, a function or an array."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return name_of(value) if callable(value) else str(value)
