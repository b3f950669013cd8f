"""Reading and changing any model's parameters: a dataclass's, a plain class's or a function's."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import REQUIRED, Parameter, checked, parameters_of
from vispsy.models.contract.model import (
    Model,
    agree,
    is_built_in,
    is_repeatable,
    optional,
    probe_image,
    respond,
)
from vispsy.stimulus import Stimulus


@dataclass(frozen=True)
class FunctionModel:
    """A plain function of a stimulus as a model. Its other arguments are its parameters."""

    function: Callable[..., Any]
    values: Mapping[str, Any] = field(default_factory=dict)

    def predict(self, stimulus: Stimulus) -> Any:
        return self.function(stimulus, **self.values)

    def __getattr__(self, name: str) -> Any:
        # Unpickling asks for attributes before there are any.
        if name.startswith("_") or not vars(self):
            raise AttributeError(name)
        values = values_of(self)
        return values[name] if name in values else getattr(self.function, name)


def settable(model: Any) -> dict[str, Parameter]:
    if isinstance(model, FunctionModel):
        return dict(list(parameters_of(model.function).items())[1:])
    with suppress(ValueError):  # A class that is written in C may have no signature.
        kind: Callable[..., Any] = type(model)
        known = parameters_of(kind)
        # A plain class can be built again only if it keeps each argument under its own name.
        if is_dataclass(model) or all(hasattr(model, name) for name in known):
            return known
    return {}


def values_of(model: Any) -> dict[str, Any]:
    if isinstance(model, FunctionModel):
        defaults = {k: v.default for k, v in settable(model).items() if v.default is not REQUIRED}
        return defaults | dict(model.values)
    names = [each.name for each in fields(model)] if is_dataclass(model) else settable(model)
    return {name: getattr(model, name) for name in names}


def describe(model: Any) -> dict[str, Any]:
    """The model's parameters, fit for JSON."""
    return {
        name: value if isinstance(value, int | float | str | None) else repr(value)
        for name, value in values_of(model).items()
    }


def with_parameters(model: Any, label: str, changes: Mapping[str, Any]) -> Any:
    """A copy with some parameters changed. Text is converted to their types."""
    if not changes:
        return model
    if not (known := settable(model)):
        raise InputError(f"{label} has no parameters to set. Make it a dataclass with fields.")
    values = checked(label, known, changes)
    if isinstance(model, FunctionModel):
        return replace(model, values={**model.values, **values})
    if not is_built_in(model):
        _check_rebuilds(model, label)
    return _rebuilt(model, values)


def _rebuilt(model: Any, values: Mapping[str, Any]) -> Any:
    """By its constructor, so that whatever that derives from a parameter follows it."""
    if is_dataclass(model) and not isinstance(model, type):
        return replace(model, **values)
    return type(model)(**values_of(model) | dict(values))


def _check_rebuilds(model: Model, label: str) -> None:
    """Refuse a model that holds what its constructor would not give it again, such as weights."""
    from vispsy._shared.digest import digest

    again = _rebuilt(model, {})
    if digest(again) == digest(model):
        return
    # It may have only filled a cache, or counted its calls. Its answers tell.
    with suppress(InputError):
        if not is_repeatable(model, probe_image()) or _behave_alike(model, again):
            return
    raise InputError(
        f"{label} holds something that is lost when its class is called again to change a "
        "parameter, such as weights that are random or were loaded after __init__. Make that an "
        "argument of __init__, and keep each argument unchanged under its own name."
    )


def _behave_alike(first: Model, second: Model) -> bool:
    def answers(model: Model) -> list[Any]:
        one, other = (respond(model, probe_image(seed=seed)) for seed in (0, 1))
        compare = optional(model, "compare")
        return [one, compare(one, other) if compare else 0, optional(model, "criterion") or 0]

    stated = ("kind", "sees_colour", "takes_surround")
    is_stated_alike = all(optional(first, name) == optional(second, name) for name in stated)
    return is_stated_alike and all(map(agree, answers(first), answers(second)))
