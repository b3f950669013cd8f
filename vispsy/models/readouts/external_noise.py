"""d′ where each interval has its own sample of noise, so that the responses themselves vary.

The observer weighs the response by a template, the mean change that the test makes, and so does not
know the sample. Along the template, the variance over samples E adds to the internal one, I:

    d′ = (m₁ − m₀) / √(I + (E₀ + E₁)/2)

Each sample is judged by a template made from all the others.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from vispsy._shared.memory import available_bytes
from vispsy._shared.messages import InputError
from vispsy.stimulus import Array

Compare = Callable[[Any, Any], float]
# The model's pooling varies little from one sample to the next.
_POOLED_SAMPLES = 4
_ALWAYS_FITS = 2**28


class NoisyBackground:
    """The responses to samples of noise alone. `compare` gives a distance in units of d′."""

    def __init__(self, responses: Iterable[Any], samples: int, compare: Compare) -> None:
        self._compare = compare
        self._responses: list[Any] = []
        for response in responses:
            if not self._responses:
                _check_room(_vector(response), samples)
            self._responses.append(response)
        self._vectors = [_vector(each) for each in self._responses]
        self._centred = np.array(self._vectors)
        self._centred -= self._centred.mean(axis=0)

    def d_prime(self, responses: Iterable[Any]) -> float:
        """For the responses to the same samples, in the same order, with the test added."""
        changes, pooled = np.empty_like(self._centred), []
        for number, response in enumerate(responses):
            np.subtract(_vector(response), self._vectors[number], out=changes[number])
            if number < _POOLED_SAMPLES:
                pooled.append(self._compare(self._responses[number], response))
        total, own = changes.sum(axis=0), _row_products(changes, changes)
        along = (changes @ total).astype(float)
        lengths = np.sqrt(np.maximum(float(total @ total) - 2 * along + own, 0))
        if not (lengths.all() and sum(pooled) > 0):
            return 0.0
        signal = (along - own) / lengths
        noise = (self._centred @ total - _row_products(self._centred, changes)) / lengths
        external = (noise.var(ddof=1) + (noise + signal).var(ddof=1)) / 2
        return max(float(signal.mean()), 0) / math.sqrt(_internal(own, pooled) + external)


def _internal(squared_lengths: Array, pooled: Sequence[float]) -> float:
    """The variance that gives, for each change on its own sample, the model's usual d′.

    It is the criterion squared if the model's distance is Euclidean.
    """
    return float(np.sqrt(squared_lengths[: len(pooled)]).sum() / sum(pooled)) ** 2


def _vector(response: Any) -> Array:
    values = np.asarray(response).ravel()
    return values if values.dtype.kind == "f" else values.astype(float)


def _row_products(first: Array, second: Array) -> Array:
    return np.array([a @ b for a, b in zip(first, second, strict=True)], dtype=float)


def _check_room(response: Array, samples: int) -> None:
    each = 3 * response.nbytes
    if each * samples > _ALWAYS_FITS and each * samples > (free := available_bytes()):
        raise InputError(
            f"{samples} samples need about {each * samples / 1e9:.1f} GB, and {free / 1e9:.1f} GB "
            f"is free. Take {free // each} or fewer, or a smaller image."
        )
