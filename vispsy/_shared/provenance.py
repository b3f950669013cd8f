"""What a stored result records about the software that made it."""

import hashlib
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from vispsy._shared.user_code import name_of


def versions() -> dict[str, str]:
    return dict(_versions())


@cache
def _versions() -> dict[str, str]:
    packages = ("vispsy", "numpy", "scipy", "statsmodels")
    return {name: version(name) for name in packages} | {"python": platform.python_version()}


@cache
def own_code() -> str:
    """A hash of vispsy's source, since installs from git share a version number."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def plain(value: Any) -> Any:
    """What stands in JSON for a path, a function or an array."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return name_of(value) if callable(value) else str(value)
