"""`vispsy.models.check`: a model, tried against the contract."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from vispsy._shared.messages import InputError, unknown, warnings_as_notes
from vispsy.models.contract.entrant import entrant_of
from vispsy.models.contract.model import (
    KINDS,
    Model,
    agree,
    brightness,
    kind_of,
    optional,
    probe_image,
    respond,
    respond_to_original,
)
from vispsy.models.contract.parameters import settable, values_of, with_parameters
from vispsy.stimulus import Stimulus, pixels_digest


def check(model: Any, stimulus: Stimulus | None = None) -> None:
    """Try a model against the contract, and raise `InputError` with the remedy if it fails.

    It must give finite values of the right shape, give the same answer twice, leave its input
    alone, and survive a change of each parameter and a trip to a worker.

    Args:
        model: anything that `vispsy.models.make` takes.
        stimulus: the image to try it on. By default, 160×128 px of noise at 32 px/deg.
    """
    entrant, image = entrant_of(model), stimulus or probe_image(columns=160)
    try:
        with warnings_as_notes():  # They are about the image, and not the model.
            if kind_of(entrant.model) not in KINDS:
                raise unknown("kind", str(kind_of(entrant.model)), KINDS)
            _check_input_is_left_alone(entrant.model, image)
            response = _checked_response(entrant.model, image)
            _check_parameters(entrant.model, image, response)
            _check_on_a_worker(entrant.model, image, response)
    except InputError as error:
        raise InputError(f"{entrant.label}: {error}") from None


def _check_input_is_left_alone(model: Model, stimulus: Stimulus) -> None:
    given = replace(stimulus)
    # Unlocked, so that a write shows as what it is, and not as numpy's error.
    for array in (given.luminance, given.chromaticity, *given.targets.values()):
        if array is not None:
            array.flags.writeable = True
    respond_to_original(model, given)
    if pixels_digest(given) != pixels_digest(stimulus):
        raise InputError("predict changes its input. Work on stimulus.luminance.copy().")


def _checked_response(model: Model, stimulus: Stimulus) -> Any:
    is_brightness = kind_of(model) == "brightness"
    ask = brightness if is_brightness else respond
    first = ask(model, stimulus)
    kept = np.array(first)
    other = ask(model, replace(stimulus, luminance=0.9 * stimulus.luminance[::-1]))
    if not agree(first, kept):
        raise InputError("predict writes over the array that it returned before. Return a new one.")
    if not agree(ask(model, stimulus), kept):
        raise InputError(
            "predict gives another answer to the same image. Seed its random numbers inside "
            "predict, and keep nothing from one call to the next that changes its answer."
        )
    if not is_brightness:
        _check_distance(model, first, other)
    return kept


def _check_distance(model: Model, first: Any, second: Any) -> None:
    compare, criterion = optional(model, "compare"), optional(model, "criterion")
    try:
        is_finite = compare is None or math.isfinite(compare(first, second))
    except Exception as error:  # A user's method may raise anything.
        raise InputError(f"compare fails: {error}. It must return one number.") from None
    if not is_finite:
        raise InputError("compare returned NaN or infinity for two images. Return their distance.")
    if criterion is not None and not 0 < criterion < math.inf:
        raise InputError(f"its criterion is {criterion}. Give the distance at which d′ is 1.")


def _check_parameters(model: Model, stimulus: Stimulus, response: Any) -> None:
    known = settable(model)
    for name, value in values_of(model).items():
        if name not in known or not isinstance(value, int | float | str):
            continue
        # Other kinds of value have no neighbour that is sure to be allowed.
        nearby = value * 0.999 if isinstance(value, float) else value
        try:
            known[name].check(name, nearby)
        except InputError:
            nearby = value
        changed = with_parameters(model, "it", {name: nearby})
        respond(changed, stimulus)
        if not agree(respond(with_parameters(changed, "it", {name: value}), stimulus), response):
            raise InputError(
                f"it gives another answer once {name} is changed and changed back. Keep each "
                "argument unchanged under its own name, and share no state between instances."
            )


def _check_on_a_worker(model: Model, stimulus: Stimulus, response: Any) -> None:
    from vispsy._shared.parallel import Parcel, run_all

    parcel = Parcel(model, has_users_code=True)
    if not parcel.can_travel:
        raise InputError(
            "it cannot be sent to a worker, as it or its module holds something that cannot be "
            "pickled, such as an open file. Open that inside predict."
        )
    # Two calls, since a single one would stay in this process.
    answers = run_all(_respond_there, [(parcel, stimulus)] * 2, jobs=2)
    if not agree(answers[0], response):
        raise InputError(
            "it gives another answer on a worker. Keep all that it needs in its attributes or in "
            "its own module."
        )


def _respond_there(parcel: Any, stimulus: Stimulus) -> Any:
    return np.asarray(respond(parcel.open(), stimulus))
