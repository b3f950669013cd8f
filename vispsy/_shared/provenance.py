"""What a stored result records about the software that made it."""

import platform
from importlib.metadata import version


def versions() -> dict[str, str]:
    packages = ("vispsy", "numpy", "scipy", "statsmodels")
    return {name: version(name) for name in packages} | {"python": platform.python_version()}
