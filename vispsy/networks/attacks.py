"""White-box, untargeted attacks, from the Adversarial Robustness Toolbox."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from torch import nn

from vispsy._shared.messages import unknown
from vispsy.networks.mnist import Labelled
from vispsy.networks.training import classify
from vispsy.stimulus import Array, Mask

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # It warns of each optional framework that it does not find.
    from art.attacks import evasion
    from art.estimators.classification import PyTorchClassifier

ATTACKS: Mapping[str, Callable[..., Any]] = {
    **{
        f"fgsm-{eps}": partial(evasion.FastGradientMethod, eps=eps, batch_size=64)
        for eps in (0.1, 0.2, 0.3)
    },
    "deepfool": partial(evasion.DeepFool, batch_size=64, verbose=False),
    "carlini-wagner": partial(evasion.CarliniL2Method, batch_size=64, verbose=False),
}
"""With the toolbox's defaults, as in Bertalmío et al. (2020). Carlini-Wagner is the L² attack."""
_SHORTENED: Mapping[str, Mapping[str, float]] = {
    # The toolbox's overshoot of 1e-6 would leave a short search just inside the boundary.
    "deepfool": {"max_iter": 8, "epsilon": 0.02},
    "carlini-wagner": {"binary_search_steps": 2, "initial_const": 10.0},
}


@dataclass(frozen=True, eq=False)
class Attacked:
    """For each image: the attacked one, whether it is still classed right, and its L² change."""

    images: Array
    correct: Mask
    distance: Array


def attack(
    network: nn.Module, name: str, data: Labelled, *, classes: int = 10, thorough: bool = True
) -> Attacked:
    """One of `ATTACKS`, on a network that gives logits for images on [0, 1].

    Unless `thorough`, DeepFool and Carlini-Wagner take a tenth and a fifth of their steps.
    """
    if name not in ATTACKS:
        raise unknown("attack", name, ATTACKS)
    device = next(network.eval().parameters()).device
    classifier = PyTorchClassifier(
        network,
        nn.CrossEntropyLoss(),
        data.images.shape[1:],
        classes,
        clip_values=(0, 1),
        device_type="gpu" if device.type == "cuda" else "cpu",
    )
    # Only the images need gradients.
    learning = [each for each in network.parameters() if each.requires_grad]
    network.requires_grad_(False)
    try:
        method = ATTACKS[name](classifier, **({} if thorough else _SHORTENED.get(name, {})))
        images = method.generate(data.images, np.eye(classes)[data.labels])
    finally:
        network.to(device)
        for each in learning:
            each.requires_grad_(True)
    distance = np.linalg.norm((images - data.images).reshape(len(data), -1), axis=1)
    return Attacked(images, classify(network, images) == data.labels, distance)
