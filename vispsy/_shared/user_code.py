"""A user's own model or generator, named as `module:name`."""

import site
import sys
import sysconfig
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from vispsy._shared.errors import InputError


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


def is_users_module(name: str | None) -> bool:
    """Neither vispsy nor an installed library, for which a version number stands."""
    top = (name or "__main__").partition(".")[0]
    if top == "vispsy" or top in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(top), "__file__", None)
    return top == "__main__" or file is None or not file.startswith(library_folders())


@cache
def library_folders() -> tuple[str, ...]:
    return (*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib"))
