"""`python -m timing.coverage`: the psychometric fits' intervals, checked on simulated observers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import ndtr

from vispsy._shared.tables import text_table
from vispsy.statistics.psychometric import NoFitError, Psychometric, fit_psychometric
from vispsy.stimulus import Array

LEVELS, LAPSE = np.linspace(-2.5, 2.5, 7), 0.02
WIDTH = 3.2897  # Of the unit normal, from 5% to 95%.
GUESSES = {"2AFC": 0.5, "equal asymptote": "lapse"}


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


if __name__ == "__main__":
    main()
