"""From a brightness model's response to the numbers that an observer gives."""

from vispsy._shared.arrays import Array
from vispsy.stimulus import Stimulus


def target_means(response: Array, stimulus: Stimulus) -> dict[str, float]:
    """The mean response in each of the stimulus's targets."""
    return {name: float(response[mask].mean()) for name, mask in stimulus.targets.items()}
