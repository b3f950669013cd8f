"""Reading and changing any model's parameters: a dataclass's, a plain class's or a function's."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

from vispsy._shared.errors import InputError
from vispsy._shared.parameters import REQUIRED, Parameter, checked, parameters_of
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
    if is_dataclass(model) and not isinstance(model, type):
        return replace(model, **values)
    return type(model)(**values_of(model) | values)
