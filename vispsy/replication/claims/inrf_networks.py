"""An INRF network and its CNN twin on MNIST, under attack (Bertalmío et al. 2020, Tables 2, 3)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Count
from vispsy.networks import require_extra
from vispsy.networks.mnist import read_mnist
from vispsy.replication.checks import over
from vispsy.replication.study import CLAIMS, Curves, Drawing, Finding, Map, Study
from vispsy.stimulus import Array, Mask

if TYPE_CHECKING:
    from vispsy.networks.attacks import Attacked

_LAMBDA = {"CNN": None, "INRF": 1.1}
_PAPERS_EPOCHS, _PAPERS_DIGITS = 80, 50_000
_LEAST_FOR_FGSM = 1000
# Accuracy in %, of the CNN and of the INRF network.
_PAPER = {
    "clean": (99.52, 99.57),
    "fgsm-0.1": (88.14, 93.14),
    "fgsm-0.2": (44.69, 62.23),
    "fgsm-0.3": (11.03, 33.42),
    "deepfool": (52.01, 65.27),
    "carlini-wagner": (4.18, 7.24),
}
# These seek the least change that fools a network, so its size says more than the accuracy does.
_SEARCHING = ("deepfool", "carlini-wagner")


@dataclass(frozen=True)
class _Design:
    data: Path
    checkpoints: Path | None
    epochs: int
    digits: int
    attacked: int
    thorough: bool


@dataclass(frozen=True, eq=False)
class _Evidence:
    """One network: whether it is right on each test digit, and what each attack did."""

    correct: Mapping[str, Mask]
    attacks: Mapping[str, "Attacked"]
    seconds: float


@CLAIMS.register("inrf-networks")
def inrf_networks(
    *,
    data: Path | None = None,
    checkpoints: Path | None = None,
    epochs: Count = 1,
    digits: Count = 30_000,
    seeds: Count = 3,
    attacked: Count = 50,
    thorough: bool = False,
) -> Study:
    """An INRF network errs less than a CNN on MNIST, and resists attacks better. Needs --data."""
    if data is None:
        raise InputError("inrf-networks needs --data: the folder that holds MNIST's four files.")
    require_extra()
    available = len(read_mnist(data)[0]) * 11 // 12
    if digits > available:
        raise InputError(
            f"digits={digits} is more than the {available} that the validation digits leave. "
            "Lower it."
        )
    return Study(
        title="INRF networks",
        summary="Bertalmío et al. (2020) report that a network of INRF layers errs less than its "
        "CNN twin, and is more robust to adversarial attacks. Here both are trained alike, and get "
        f"the same attacks. Seeds: {seeds}. Epochs: {epochs}, of {digits:,} digits. The paper has "
        f"{_PAPERS_EPOCHS} of {_PAPERS_DIGITS:,}, and longer attacks, so only a run of that size "
        "counts for or against it.",
        models={"inrf-net": _Design(data, checkpoints, epochs, digits, attacked, thorough)},
        kinds=(),
        cases=list(product(_LAMBDA, range(seeds))),
        measure=_measure,
        judge=_judge,
        draw=_draw,
    )


def _measure(design: _Design, case: tuple[str, int]) -> _Evidence:
    from vispsy.networks.architectures import mnist_net
    from vispsy.networks.attacks import attack
    from vispsy.networks.training import classify, train

    (kind, seed), (training, test) = case, read_mnist(design.data)
    trained = train(
        partial(mnist_net, _LAMBDA[kind]),
        training[: design.digits],
        training[len(training) * 11 // 12 :],
        epochs=design.epochs,
        seed=seed,
        checkpoints=design.checkpoints,
    )
    attacks = {}
    for name in list(_PAPER)[1:]:
        count = design.attacked if name in _SEARCHING else max(design.attacked, _LEAST_FOR_FGSM)
        attacked = attack(trained.network, name, test[:count], thorough=design.thorough)
        attacks[name] = replace(attacked, images=attacked.images[:1].copy())
    correct = {"clean": classify(trained.network, test.images) == test.labels}
    correct |= {name: each.correct for name, each in attacks.items()}
    return _Evidence(correct, attacks, trained.seconds)


_ByCase = Mapping[tuple[str, int], _Evidence]


def _by_kind(evidence: _ByCase) -> list[list[_Evidence]]:
    return [[each for (own, _), each in evidence.items() if own == kind] for kind in _LAMBDA]


def _accuracies(evidence: _ByCase, name: str) -> Array:
    """In %, by kind and seed."""
    return np.array([[100 * e.correct[name].mean() for e in kind] for kind in _by_kind(evidence)])


def _least_change(evidence: _Evidence, name: str) -> float:
    """The median over digits that were right at first. A failed attack counts as endless."""
    attacked = evidence.attacks[name]
    sizes = np.where(attacked.correct, np.inf, attacked.distance)
    was_right = evidence.correct["clean"][: len(sizes)]
    return float(np.median(sizes[was_right])) if was_right.any() else 0.0


def _spread(values: Array, digits: int) -> str:
    return ", ".join(
        f"{kind} {each.mean():.{digits}f} ({each.min():.{digits}f} to {each.max():.{digits}f})"
        for kind, each in zip(_LAMBDA, values, strict=True)
    )


def _judge(label: str, design: _Design, evidence: _ByCase) -> Iterator[Finding]:
    is_papers = design.epochs >= _PAPERS_EPOCHS and design.digits >= _PAPERS_DIGITS
    findings = []
    for name, paper in _PAPER.items():
        cnn, inrf = accuracies = _accuracies(evidence, name)
        count = len(next(iter(evidence.values())).correct[name])
        note = (
            f"Mean and range over seeds, on {count:,} digits: {_spread(accuracies, 2)}. "
            f"The paper has {paper[0]} and {paper[1]}."
        )
        if name == "clean":
            minutes = sum(each.seconds for each in evidence.values()) / 60
            note += f" Training took {minutes:.1f} minutes of processor time."
        what = "The INRF network's accuracy less the CNN's, in points"
        published = is_papers and (design.thorough or name not in _SEARCHING)
        findings.append(over(name, inrf.mean() - cnn.mean(), 0, what, note, published or None))
    for name in _SEARCHING:
        sizes = np.array([[_least_change(e, name) for e in kind] for kind in _by_kind(evidence)])
        what = "The median L² change that fools the INRF network, over that for the CNN"
        note = f"{_spread(sizes, 2)}. It is infinite where most attacks fail."
        with np.errstate(invalid="ignore", divide="ignore"):
            ratio = sizes[1].mean() / sizes[0].mean()
        findings.append(over(f"{name}-distance", ratio, 1, what, note, None))
    return (replace(each, claim=f"inrf-networks/{each.claim}", model=label) for each in findings)


def _draw(label: str, evidence: _ByCase) -> list[Drawing]:
    scores = []
    for name, paper in _PAPER.items():
        accuracies = _accuracies(evidence, name)
        kinds = np.repeat(list(_LAMBDA), accuracies.shape[1])
        series = {"Each seed": (kinds, accuracies.ravel()), "The paper": (list(_LAMBDA), paper)}
        scores.append(Curves(name, "", "Accuracy (%)", series, marks="points"))
    examples = [
        [Map(f"{kind}: {name}", each.images[0, 0]) for name, each in first.attacks.items()]
        for kind, (first, *_) in zip(_LAMBDA, _by_kind(evidence), strict=True)
    ]
    caption = "Accuracy on test digits, and the first of them as each attack leaves it."
    return [Drawing("inrf-networks", caption, [scores[:3], scores[3:], *examples])]
