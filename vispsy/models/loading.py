"""A model from the words that name it on a command line or in a recipe."""

import sys
from collections.abc import Mapping
from dataclasses import is_dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from vispsy._shared.errors import InputError, unknown
from vispsy._shared.parameters import parameters_of
from vispsy.models.registry import Model, make, names
from vispsy.models.stored_fit import FIT_FILE, read_fit, shipped_fits


def load_model(spec: str, parameters: Mapping[str, Any] | None = None) -> Model:
    """`spec` is a registered name, `module:name` for a user's own model, or a fit's path."""
    if is_fit(spec):
        fit = read_fit(spec)
        return _build(fit.model, {**fit.parameters, **(parameters or {})})
    return _build(spec, parameters)


def is_fit(spec: str) -> bool:
    if spec.partition("@")[0] in names():
        return False
    # Only a drive letter puts a colon in a path; any other marks `module:name`.
    looks_like_path = ":" not in spec[2:] and (spec.endswith(".json") or "/" in spec)
    exists = Path(spec).is_file() or (Path(spec) / FIT_FILE).is_file()
    return looks_like_path or exists or spec in shipped_fits()


def fitted_on(spec: str) -> list[str]:
    """The benchmarks that the model's parameters were fitted to; none if they are published."""
    if is_fit(spec):
        return read_fit(spec).fitted_on
    return list(getattr(load_model(spec), "fitted_on", ()))


def _build(spec: str, parameters: Mapping[str, Any] | None) -> Model:
    if ":" not in spec:
        return make(spec, **(parameters or {}))
    return with_parameters(_import_model(spec), spec, parameters or {})


def with_parameters(model: Any, label: str, changes: Mapping[str, Any]) -> Any:
    """A copy of a dataclass model with some fields changed. Text is converted to their types."""
    if not changes:
        return model
    if not is_dataclass(model) or isinstance(model, type):
        raise InputError(f"{label} has no parameters to set. Make it a dataclass with fields.")
    known = parameters_of(type(model))
    for name in changes.keys() - known.keys():
        raise unknown(f"{label} parameter", name, known)
    return replace(model, **{name: known[name].check(label, v) for name, v in changes.items()})


def _import_model(spec: str) -> Any:
    module_name, _, name = spec.rpartition(":")
    # A console script, unlike `python`, does not look in the current folder.
    if (folder := str(Path.cwd())) not in sys.path:
        sys.path.append(folder)
    try:
        model = getattr(import_module(module_name.removesuffix(".py")), name)
        if isinstance(model, type):
            model = model()
    except Exception as error:  # A user's module may raise anything.
        raise InputError(
            f"cannot load the model {spec}: {type(error).__name__}: {error}. Give module:name, "
            "with the module installed or in the current folder."
        ) from None
    if not callable(getattr(model, "predict", None)):
        raise InputError(f"{spec} is not a model. Give it a method predict(stimulus).")
    return model
