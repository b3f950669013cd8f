"""What a model must and may have, and how it is asked. docs/own-model.md is for its author."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, Protocol

import numpy as np

from vispsy._shared.messages import InputError, unknown
from vispsy._shared.parameters import resolve
from vispsy._shared.registry import Registry
from vispsy._shared.software import blamed, is_ours
from vispsy.stimulus import Array, Stimulus

KINDS = ("brightness", "contrast", "metric")


class Model(Protocol):
    """Anything with a method `predict(stimulus)`. It may also have these attributes.

    Attributes:
        kind: "brightness" (the default), "contrast" or "metric".
        compare: a method that takes two responses and gives their distance. Euclidean by default.
        criterion: the distance at which d′ is 1. By default, that of a Gabor patch at threshold.
        reading: a method that turns a metric's distance into a figure that rises with likeness.
        response_map: a method that gives a contrast model's response to a stimulus as an image.
        sees_colour: false if image files should be read as grey, which is quicker.
        takes_surround: true if its parameter `surround` is the luminance beyond the image.
        fitted_on: the names of the benchmarks that its default parameters were fitted to.
    """

    def predict(self, stimulus: Stimulus, /) -> Any:
        """Finite numbers, the same each time. A brightness model gives one for each pixel."""


OPTIONAL: dict[str, Any] = {
    "kind": "brightness",
    "compare": None,
    "criterion": None,
    "reading": None,
    "response_map": None,
    "sees_colour": None,
    "takes_surround": False,
    "fitted_on": (),
}
MODELS: Registry[Model] = Registry("model", "vispsy.models")


def optional(model: Model, name: str) -> Any:
    """One of the attributes that `Model` lists, or its default."""
    return getattr(model, name, OPTIONAL[name])


def names() -> list[str]:
    """The names of the built-in models."""
    return MODELS.names()


def built_in(name: str, parameters: Mapping[str, Any]) -> Model:
    """`name@preset` starts from one of the model's named parameter sets."""
    name, has_preset, preset = name.partition("@")
    factory: Any = MODELS[name]
    if has_preset:
        if preset not in factory.presets:
            raise unknown(f"{name} preset", preset, factory.presets)
        parameters = {**factory.presets[preset], **parameters}
    return factory(**resolve(name, factory, parameters))


def is_built_in(model: Any) -> bool:
    """Whether all of its code is vispsy's. A user's kernel or nonlinearity makes it theirs."""
    if not (is_ours(model) and is_dataclass(model)):
        return False
    values = [getattr(model, each.name) for each in fields(model)]
    return all(is_built_in(each) for each in values if callable(each))


def kind_of(model: Model) -> str:
    return optional(model, "kind")


def sees_colour(model: Model) -> bool:
    """Whether an image file's colour is worth reading for it. A user's own model may look."""
    stated = optional(model, "sees_colour")
    return not MODELS.name_of(type(model)) if stated is None else stated


def respond(model: Model, stimulus: Stimulus) -> Any:
    """The model's response as it gave it, checked to be finite real numbers."""
    if is_built_in(model):
        return _finite(model.predict(stimulus))
    # Stimuli serve model after model, and a user's may unlock its input and write to it.
    return respond_to_original(model, replace(stimulus, parameters=dict(stimulus.parameters)))


def respond_to_original(model: Model, stimulus: Stimulus) -> Any:
    try:
        return _finite(model.predict(stimulus))
    except InputError:
        raise
    except Exception as error:
        raise blamed("predict", error) from error


def brightness(model: Model, stimulus: Stimulus) -> Array:
    """A brightness model's response, checked to be a finite array of the image's shape."""
    response = np.asarray(respond(model, stimulus), dtype=np.float64)
    if response.shape != stimulus.luminance.shape:
        raise InputError(
            f"predict returned shape {response.shape} for an image of shape "
            f"{stimulus.luminance.shape}. A brightness model returns one value per pixel."
        )
    return response


def is_repeatable(model: Model, stimulus: Stimulus) -> bool:
    first = np.array(respond(model, stimulus))
    return agree(first, respond(model, stimulus))


def agree(first: Any, second: Any) -> bool:
    """Whether two responses or readouts are the same, up to the order of their sums."""
    first, second = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    size = np.abs(first[np.isfinite(first)]).max(initial=0)
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=1e-6 * size)


def probe_image(columns: int = 128, seed: int = 0) -> Stimulus:
    """Noise with a square target, of a size and a resolution at which the built-in models hold."""
    luminance = np.random.default_rng(seed).uniform(30, 70, (128, columns))
    target = np.zeros(luminance.shape, dtype=bool)
    target[48:80, 48:80] = True
    return Stimulus(luminance + 10 * target, ppd=32, white=100, targets={"target": target})


def _finite(response: Any) -> Any:
    values = np.asarray(response)
    if values.dtype.kind not in "biuf" or not np.isfinite(values).all():
        raise InputError(
            "predict returned NaN, infinity or something other than real numbers. "
            "Check the model and its parameters."
        )
    return response
