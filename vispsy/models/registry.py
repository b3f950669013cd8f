"""Models by name, and what every model has in common."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError, unknown
from vispsy._shared.parameters import resolve
from vispsy._shared.registry import Factory, Registry
from vispsy._shared.user_code import blamed
from vispsy.models.ranges import guard_range
from vispsy.stimulus import Stimulus


class Model(Protocol):
    def predict(self, stimulus: Stimulus, /) -> Any: ...


class _Models(Registry[Model]):
    def register(self, name: str) -> Callable[[Factory], Factory]:
        """The model's `predict` then warns outside the range in which it holds."""
        add = super().register(name)
        return lambda factory: add(guard_range(name, factory))


MODELS = _Models("model", "vispsy.models")


def names() -> list[str]:
    """The names of the built-in models."""
    return MODELS.names()


def built_in(name: str, parameters: Mapping[str, Any]) -> Model:
    """`name@preset` starts from one of the model's named parameter sets."""
    name, has_preset, preset = name.partition("@")
    factory = MODELS[name]
    if has_preset:
        presets = getattr(factory, "presets", {})
        if preset not in presets:
            raise unknown(f"{name} preset", preset, presets)
        parameters = {**presets[preset], **parameters}
    return factory(**resolve(name, factory, parameters))


def kind_of(model: Model) -> str:
    """What a model's response means. A model that has no `kind` is a brightness model."""
    return getattr(model, "kind", "brightness")


def sees_colour(model: Model) -> bool:
    """Whether an image file's colour is worth reading for it. A user's own model may look."""
    return getattr(model, "sees_colour", not MODELS.name_of(type(model)))


def respond(model: Model, stimulus: Stimulus) -> Any:
    """The model's response as it gave it, checked to be finite real numbers."""
    try:
        response = model.predict(stimulus)
        values = np.asarray(response)
    except Exception as error:
        if isinstance(error, InputError) or MODELS.name_of(type(model)):
            raise
        raise blamed("predict", error) from error
    if values.dtype.kind not in "biuf" or not np.isfinite(values).all():
        raise InputError(
            "predict returned NaN, infinity or something other than real numbers. "
            "Check the model and its parameters."
        )
    return response


def brightness(model: Model, stimulus: Stimulus) -> Array:
    """A brightness model's response, checked to be a finite array of the image's shape."""
    response = np.asarray(respond(model, stimulus), dtype=np.float64)
    if response.shape != stimulus.luminance.shape:
        raise InputError(
            f"predict returned shape {response.shape} for an image of shape "
            f"{stimulus.luminance.shape}. A brightness model returns one value per pixel."
        )
    return response
