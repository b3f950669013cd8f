"""Whose code is whose: a user's own, named as `module:name`, and the versions of the rest."""

import hashlib
import platform
import site
import sys
import sysconfig
import traceback
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import Any

from vispsy._shared.messages import InputError


def import_named(spec: str, what: str, home: Path = Path()) -> Any:
    """Only for names that the user gave. `home` is the folder of the recipe that holds one."""
    module, _, name = spec.rpartition(":")
    # A console script, unlike `python`, does not look in the current folder.
    for folder in (str(Path.cwd()), str(home.absolute())):
        if folder not in sys.path:
            sys.path.append(folder)
    try:
        return getattr(import_module(module.removesuffix(".py")), name)
    except Exception as error:  # A user's module may raise anything.
        raise InputError(
            f"cannot load the {what} {spec}: {type(error).__name__}: {error}. Give module:name, "
            "with the module installed or in the current folder."
        ) from None


def name_of(code: Any) -> str:
    """`module:name` of a function or a class, or of an object's class."""
    code = getattr(code, "func", code)  # A partial.
    named = code if hasattr(code, "__name__") else type(code)
    return f"{named.__module__}:{named.__name__}"


def blamed(what: str, error: Exception) -> InputError:
    """One line for an exception in a user's code, with the place that raised it."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return InputError(
        f"{what} raised {type(error).__name__} at {place.filename}, line {place.lineno}: {error}."
    )


def is_ours(value: Any) -> bool:
    """Whether its class is one of vispsy's."""
    return type(value).__module__.startswith("vispsy.")


def is_users_module(name: str | None) -> bool:
    """Whether this module is loaded, and is neither vispsy nor an installed library."""
    top = (name or "__main__").partition(".")[0]
    if top == "__main__":
        return True
    if top == "vispsy" or top in sys.stdlib_module_names:
        return False
    module = sys.modules.get(name or "")
    if not issubclass(type(module), ModuleType):
        return False
    # getattr makes a lazy module load itself, and getattr_static is slow over every module.
    file = object.__getattribute__(module, "__dict__").get("__file__")
    return isinstance(file, str) and file.endswith(".py") and not _is_installed(file)


@cache
def _is_installed(file: str) -> bool:
    return any(map(_holds_libraries, Path(file).parents))


@cache
def _holds_libraries(folder: Path) -> bool:
    """A folder that a .pth file or PYTHONPATH names may hold installed libraries too."""
    usual = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    return str(folder) in usual or (str(folder) in sys.path and any(folder.glob("*.dist-info")))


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
