"""A model from whatever names it: on a command line, in a recipe or in Python."""

import copy
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from vispsy._shared.errors import InputError
from vispsy._shared.settings import Settings, share_settings
from vispsy._shared.user_code import import_named, name_of
from vispsy.models.parameters import FunctionModel, settable, with_parameters
from vispsy.models.registry import MODELS, Model, built_in, names
from vispsy.models.stored_fit import FIT_FILE, StoredFit, read_fit, shipped_fits

Models = Any
"""One model, a list of them, or a mapping from labels to models. Each is what `make` takes."""


def make(name: Any, /, **parameters: Any) -> Model:
    """Build a model, with any parameters changed. `vispsy list models` shows them.

    `name` is one of:

    - a built-in model's name, or `name@preset`;
    - a fit: its folder, its `fit.json` or a shipped one's name;
    - `module:name` of your own model, or `module:name@FIT` with a fit's parameters;
    - an object or a class that has `predict(stimulus)`, or a function of a stimulus.
    """
    spec = os.fspath(name) if isinstance(name, os.PathLike) else name
    if not isinstance(spec, str):
        model = _as_model(spec, label_of(spec))
    elif _is_fit(spec):
        model = _fitted(read_fit(spec), spec, None)
    elif ":" not in spec:
        return built_in(spec, parameters)
    elif "@" in spec:
        code, _, path = spec.partition("@")
        model = _fitted(read_fit(path), path, code)
    else:
        model = _as_model(import_named(spec, "model"), spec)
    return _changed(model, label_of(spec), parameters)


def load_models(
    given: Models, settings: Settings | None = None, others: Mapping[str, Any] | None = None
) -> dict[str, Model]:
    """Each model by its label, with its share of the settings. `others` own settings too."""
    loaded = {label: make(each) for label, each in labelled(given).items()}
    owners = {label: settable(model) for label, model in loaded.items()}
    shared = share_settings(settings, {**(others or {}), **owners})
    return {label: _changed(model, label, shared[label]) for label, model in loaded.items()}


def labelled(given: Models) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return dict(given)
    is_one = isinstance(given, str) or not isinstance(given, Iterable) or hasattr(given, "predict")
    models: dict[str, Any] = {}
    for each in [] if given is None else [given] if is_one else given:
        label, count = label_of(each), 1
        while label in models and not isinstance(each, str):
            label = f"{label_of(each)}-{(count := count + 1)}"
        models[label] = each
    return models


def label_of(model: Any) -> str:
    if isinstance(model, str | os.PathLike):
        return os.fspath(model)
    return spec_of(model).rpartition(":")[2]


def spec_of(model: Any) -> str:
    """The words that name a model's code."""
    if fit := fit_of(model):
        return fit.model
    code = model.function if isinstance(model, FunctionModel) else model
    return MODELS.name_of(type(model)) or name_of(code)


def fit_of(model: Any) -> StoredFit | None:
    """The fit that gave the model its parameters. It stays with the model, to label its scores."""
    return getattr(model, "_vispsy_fit", None)


def marked(model: Model, fit: StoredFit) -> Model:
    model = copy.copy(model)
    with suppress(AttributeError):  # A class with slots has no room for it.
        object.__setattr__(model, "_vispsy_fit", fit)
    return model


def fitted_on(model: Model) -> list[str]:
    """The benchmarks that the model's parameters were fitted to; none if they are published."""
    return fit.fitted_on if (fit := fit_of(model)) else list(getattr(model, "fitted_on", ()))


def _changed(model: Model, label: str, changes: Mapping[str, Any]) -> Model:
    changed = with_parameters(model, label, changes)
    return marked(changed, fit) if (fit := fit_of(model)) else changed


def _is_fit(spec: str) -> bool:
    if spec.partition("@")[0] in names():
        return False
    # Only a drive letter puts a colon in a path; any other marks `module:name`.
    has_folder = "/" in spec or os.sep in spec
    looks_like_path = ":" not in spec[2:] and (spec.endswith(".json") or has_folder)
    looks_like_path &= "@" not in spec
    exists = Path(spec).is_file() or (Path(spec) / FIT_FILE).is_file()
    return looks_like_path or exists or spec in shipped_fits()


def _fitted(fit: StoredFit, path: str, code: str | None) -> Model:
    """`code` is the model as the user named it. A fit's own word is not enough to import one."""
    if code is None and ":" not in fit.model:
        return marked(built_in(fit.model, fit.parameters), fit)
    if code is None and not fit.is_trusted():
        raise InputError(
            f"{path} is a fit of the code {fit.model}, which is imported only if you name it. If "
            f"you trust that code, give the model as {fit.model}@{path}"
        )
    code = code or fit.model
    model = _as_model(import_named(code, "model"), code)
    return marked(with_parameters(model, code, fit.parameters), fit)


def _as_model(given: Any, label: str) -> Model:
    if callable(getattr(given, "predict", None)):
        try:
            return given() if isinstance(given, type) else given
        except Exception as error:  # A user's class may raise anything.
            raise InputError(
                f"cannot load the model {label}: {type(error).__name__}: {error}. Give each of its "
                "parameters a default."
            ) from None
    if callable(given) and not isinstance(given, type):
        return FunctionModel(given)
    raise InputError(f"{label} is not a model. Give it a method predict(stimulus).")
