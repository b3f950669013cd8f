"""`python -m timing.coverage`: fits' and staircases' intervals, checked on simulated observers."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from vispsy._shared.tables import text_table
from vispsy.lab.methods.adaptive import tracked
from vispsy.lab.methods.method import method_of
from vispsy.lab.protocol.protocol import Protocol
from vispsy.statistics.psychometric import NoFitError, Psychometric, fit_psychometric
from vispsy.stimulus import Array

LEVELS, LAPSE = np.linspace(-2.5, 2.5, 7), 0.02
WIDTH = 3.2897  # Of the unit normal, from 5% to 95%.
GUESSES = {"2AFC": 0.5, "equal asymptote": "lapse"}
# Each one's procedure, and its chance of an outcome of 1 at so many dB above its own point.
OBSERVERS: dict[str, tuple[str, Callable[[float], float]]] = {
    "noise of 4 dB": ("choice", lambda db: 0.01 + 0.98 * ndtr(db / 4)),
    "noise of 0.1 dB": ("choice", lambda db: ndtr(db / 0.1)),
    "d′ ∝ contrast²": ("two-interval", lambda db: 0.005 + 0.99 * ndtr(10 ** (db / 10) / 2**0.5)),
    "d′ ∝ contrast": ("two-interval", lambda db: 0.005 + 0.99 * ndtr(10 ** (db / 20) / 2**0.5)),
}


def simulated_counts(rng: np.random.Generator, task: str, trials: int) -> Array:
    floor = 0.5 if task == "2AFC" else LAPSE
    return rng.binomial(trials, floor + (1 - floor - LAPSE) * ndtr(LEVELS))


def _staircase(rng: np.random.Generator, trials: int) -> tuple[Array, Array]:
    """Two alternatives, with steps up three times those down, which aims at 75% correct."""
    levels, correct = [LEVELS[-1]], []
    for _ in range(trials):
        correct.append(rng.random() < 0.5 + (0.5 - LAPSE) * ndtr(levels[-1]))
        levels.append(round(levels[-1] + (-0.3 if correct[-1] else 0.9), 1))
    return np.array(levels[:-1]), np.array(correct)


def psychometric_rates(task: str, trials: int, runs: int) -> dict[str, float]:
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(runs):
        try:
            if task == "staircase":
                fit = fit_psychometric(*_staircase(rng, len(LEVELS) * trials), guess=0.5)
            else:
                counts = simulated_counts(rng, task, trials)
                fit = fit_psychometric(LEVELS, counts, trials, guess=GUESSES[task])
        except NoFitError:
            continue
        outcomes.append(
            [fit.low < 0 < fit.high, fit.width_low < WIDTH < fit.width_high, fit.p < 0.05]
        )
    names = ("threshold", "width", "called poor")
    rates = dict(zip(names, np.mean(outcomes, axis=0), strict=True))
    return rates | {"refused": 1 - len(outcomes) / runs}


def _protocol(procedure: str, step: float, **keys: Any) -> Protocol:
    pictures = {
        "choice": {
            "judgement": "brightness",
            "targets": ["patch", "patch"],
            "stimulus": {"generator": "matching-patch"},
            "comparison": {"generator": "matching-patch"},
        },
        "two-interval": {"judgement": "difference", "stimulus": {"generator": "gabor-masker"}},
    }
    variable = {"parameter": "luminance" if procedure == "choice" else "test_contrast"}
    variable |= {"label": "Level", "unit": "dB", "scale": "dB"}
    return Protocol.model_validate(
        {"procedure": procedure, "instructions": "Which?", "background": 40.0, "duration": 0.2}
        | {"variable": variable | {"low": -66.0, "high": -6.0, "step": step}}
        | pictures[procedure]
        | keys
    )


def _method_rates(protocol: Protocol, observer: str, share: float, runs: int) -> dict[str, float]:
    """How often the level for this share lies within 1.96 errors, as recorded and as scored."""
    rng, chance, covered = np.random.default_rng(0), OBSERVERS[observer][1], []
    above = brentq(lambda db: chance(db) - share, -20, 20)
    for _ in range(runs):
        method, point = method_of(protocol)(protocol), rng.uniform(-43, -37)
        for _ in range(protocol.repeats):
            value = method.next_value()
            method.update(value, int(rng.random() < chance(value - point)))
            if method.is_done:
                break
        estimate, deviation = method.estimate()
        errors = np.array([deviation, method.error(deviation)])
        covered.append(abs(estimate - point - above) < 1.96 * errors)
    return dict(zip(("recorded", "scored"), np.mean(covered, axis=0), strict=True))


def up_down_rates(
    observer: str, down: int, step: float, reversals: int, runs: int
) -> dict[str, float]:
    """It starts about 12 dB too high, with steps of three and then two times the last."""
    procedure = OBSERVERS[observer][0]
    rule = {"down": down, "up": down if procedure == "choice" else 1, "reversals": reversals}
    rule |= {"start": -28.0, "steps": [3 * step, 2 * step, step]}
    protocol = _protocol(procedure, 1.0, method="up-down", up_down=rule, repeats=1000)
    return _method_rates(protocol, observer, tracked(protocol.up_down), runs)


def quest_rates(observer: str, step: float, trials: int, runs: int) -> dict[str, float]:
    procedure = OBSERVERS[observer][0]
    share = 0.5 if procedure == "choice" else ndtr(2**-0.5)
    return _method_rates(_protocol(procedure, step, repeats=trials), observer, share, runs)


def _up_down_rows() -> Iterator[dict[str, Any]]:
    rules = {"noise of 4 dB": (1, 2), "d′ ∝ contrast²": (2, 3), "d′ ∝ contrast": (2, 3)}
    for observer, downs in rules.items():
        for down, step in product(downs, (1.0, 2.0, 4.0)):
            row = {"observer": observer, "down": down, "step": step}
            for reversals in (6, 12, 30):
                rates = up_down_rates(observer, down, step, reversals, 1000)
                row[f"{reversals} reversals"] = "{scored:.0%} ({recorded:.0%})".format(**rates)
            yield row


def _quest_rows() -> Iterator[dict[str, Any]]:
    for observer, step in product(OBSERVERS, (2.0, 6.0)):
        yield _show({"QUEST+": observer, "step": step}, quest_rates(observer, step, 30, 200))


def beside_psignifit(rng: np.random.Generator, task: str) -> tuple[Psychometric, Any]:
    """Both programs' fits to one data set. psignifit's overdispersion is turned off."""
    from psignifit import psignifit

    counts = simulated_counts(rng, task, 80)
    data = np.column_stack([LEVELS, counts, np.full(len(LEVELS), 80)])
    theirs = psignifit(data, experiment_type=task, sigmoid="norm", fixed_parameters={"eta": 0})
    return fit_psychometric(LEVELS, counts, 80, guess=GUESSES[task]), theirs


def _disagreements(task: str, runs: int) -> Iterator[list[float]]:
    rng = np.random.default_rng(0)
    for _ in range(runs):
        ours, theirs = beside_psignifit(rng, task)
        estimate, (low, high) = (
            theirs.parameter_estimate,
            theirs.confidence_intervals["threshold"]["0.95"],
        )
        yield [
            abs(ours.threshold - estimate["threshold"]) / WIDTH,
            abs(ours.width / estimate["width"] - 1),
            abs((ours.high - ours.low) / (high - low) - 1),
        ]


def _show(label: dict[str, Any], rates: dict[str, float]) -> dict[str, Any]:
    return label | {name: f"{rate:.1%}" for name, rate in rates.items()}


def main() -> None:
    designs = [(task, trials) for task in (*GUESSES, "staircase") for trials in (10, 40)]
    print(
        text_table(
            [_show({"task": t, "trials": 7 * n}, psychometric_rates(t, n, 400)) for t, n in designs]
        )
    )
    names = ("threshold", "width", "interval's length")
    medians = {task: np.median(list(_disagreements(task, 20)), axis=0) for task in GUESSES}
    print(
        text_table(
            [_show({"psignifit": t}, dict(zip(names, m, strict=True))) for t, m in medians.items()]
        )
    )
    print(text_table(list(_up_down_rows())))
    print(text_table(list(_quest_rows())))


if __name__ == "__main__":
    main()
