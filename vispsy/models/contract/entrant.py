"""`Entrant`: a label, a model and its fit, from whatever names them."""

import copy
import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Settings, share_settings
from vispsy._shared.software import import_named, name_of
from vispsy.models.contract.model import MODELS, Model, built_in, names, optional
from vispsy.models.contract.parameters import FunctionModel, settable, with_parameters
from vispsy.models.contract.stored_fit import FIT_FILE, StoredFit, read_fit, shipped_fits

Models = Any
"""One model, a list of them, or a mapping from labels to models. Each is what `make` takes."""

# Users are handed a bare model, and may hand it back. Its fit goes in its `__dict__`, to survive
# copying and pickling. One with slots has no room, and is held here by its identity.
_FIT = "_vispsy_fit"
_fits_of_slotted: dict[int, tuple[Model, StoredFit]] = {}


@dataclass(frozen=True, eq=False)
class Entrant:
    """`label` names it in the results, and `code` in a stored fit. `fit` gave its parameters."""

    label: str
    code: str
    model: Model
    fit: StoredFit | None = None

    @property
    def fitted_on(self) -> list[str]:
        """The benchmarks that its parameters were fitted to; none if they are published."""
        return self.fit.fitted_on if self.fit else list(optional(self.model, "fitted_on"))

    def with_parameters(self, changes: Mapping[str, Any]) -> "Entrant":
        model = self.model
        if changes and _FIT in getattr(model, "__dict__", ()):
            # Or its fit would be taken for state that the model's constructor cannot restore.
            model = copy.copy(model)
            del vars(model)[_FIT]
        return replace(self, model=with_parameters(model, self.label, changes))

    def bare_model(self) -> Model:
        """For a user. `entrant_of` finds its fit again."""
        if self.fit is None:
            return self.model
        model = copy.copy(self.model)
        if hasattr(model, "__dict__"):
            vars(model)[_FIT] = self.fit
        else:
            _fits_of_slotted[id(model)] = (model, self.fit)
        return model


def make(name: Any, /, **parameters: Any) -> Model:
    """Build a model, with any parameters changed. `vispsy list models` shows them.

    `name` is one of:

    - a built-in model's name, or `name@preset`;
    - a fit: its folder, its `fit.json` or a shipped one's name;
    - `module:name` of your own model, or `module:name@FIT` with a fit's parameters;
    - an object or a class that has `predict(stimulus)`, or a function of a stimulus.
    """
    if isinstance(name, str) and name.partition("@")[0] in names():
        return built_in(name, parameters)
    return entrant_of(name).with_parameters(parameters).bare_model()


def entrant_of(given: Any) -> Entrant:
    """`given` is what `make` takes. A name is its own label."""
    if not _is_name(given):
        return _of_object(given)
    name = os.fspath(given)
    if _is_fit(name):
        return _of_fit(name, name, None)
    if ":" not in name:
        return Entrant(name, name, built_in(name, {}))
    code, _, path = name.partition("@")
    if path:
        return _of_fit(name, path, code)
    model = _as_model(import_named(code, "model"), code)
    fit = _fit_of(model)
    return Entrant(name, fit.model if fit else code, model, fit)


def load_entrants(
    given: Models,
    settings: Settings | None = None,
    others: Mapping[str, Any] | None = None,
    *,
    reference: Sequence[str] = (),
) -> list[Entrant]:
    """The `reference` models and then those given, each with a label of its own.

    Each gets its share of the `settings`, some of which may be for the `others`.
    """
    entrants = _labelled(given, reference)
    owners = {each.label: settable(each.model) for each in entrants}
    shared = share_settings(settings, {**(others or {}), **owners})
    return [each.with_parameters(shared[each.label]) for each in entrants]


def listed(given: Models) -> list[Any]:
    if given is None:
        return []
    if _is_name(given) or not isinstance(given, Iterable) or hasattr(given, "predict"):
        return [given]
    return list(given.values() if isinstance(given, Mapping) else given)


def _labelled(given: Models, reference: Sequence[str]) -> list[Entrant]:
    """Of those that share a label, a user's choice keeps it, or else a name, or else the first."""
    if isinstance(given, Mapping):
        entrants = [replace(entrant_of(each), label=label) for label, each in given.items()]
        apart = [name for name in reference if str(given.get(name)) != name]
        keepers, entrants = entrants, [*map(entrant_of, apart), *entrants]
    else:
        named: dict[str, Entrant] = {}
        entrants = []
        for each in [*reference, *listed(given)]:
            if not _is_name(each):
                entrants.append(entrant_of(each))
            elif os.fspath(each) not in named:
                entrants.append(named.setdefault(os.fspath(each), entrant_of(each)))
        keepers = list(named.values())
    taken = {each.label for each in keepers}
    for place, entrant in enumerate(entrants):
        if entrant not in keepers:
            numbered = (f"{entrant.label}-{number}" for number in itertools.count(2))
            label = next(k for k in itertools.chain([entrant.label], numbered) if k not in taken)
            taken.add(label)
            entrants[place] = replace(entrant, label=label)
    return entrants


def _is_name(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _of_object(given: Any) -> Entrant:
    named = given.function if isinstance(given, FunctionModel) else given
    fit = _fit_of(given)
    code = fit.model if fit else MODELS.name_of(type(given)) or name_of(named)
    label = code.rpartition(":")[2]
    return Entrant(label, code, _as_model(given, label), fit)


def _fit_of(model: Any) -> StoredFit | None:
    if id(model) in _fits_of_slotted:
        return _fits_of_slotted[id(model)][1]
    return getattr(model, _FIT, None)


def _is_fit(spec: str) -> bool:
    if spec.partition("@")[0] in names():
        return False
    # Only a drive letter puts a colon in a path; any other marks `module:name`.
    has_folder = "/" in spec or os.sep in spec
    looks_like_path = ":" not in spec[2:] and (spec.endswith(".json") or has_folder)
    looks_like_path &= "@" not in spec
    exists = Path(spec).is_file() or (Path(spec) / FIT_FILE).is_file()
    return looks_like_path or exists or spec in shipped_fits()


def _of_fit(label: str, path: str, code: str | None) -> Entrant:
    """`code` is the model as the user named it. A fit's own word is not enough to import one."""
    fit = read_fit(path)
    if code is None and ":" not in fit.model:
        return Entrant(label, fit.model, built_in(fit.model, fit.parameters), fit)
    if code is None and not fit.is_trusted():
        raise InputError(
            f"{path} is a fit of the code {fit.model}, which is imported only if you name it. If "
            f"you trust that code, give the model as {fit.model}@{path}"
        )
    code = code or fit.model
    model = _as_model(import_named(code, "model"), code)
    return Entrant(label, fit.model, with_parameters(model, code, fit.parameters), fit)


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
