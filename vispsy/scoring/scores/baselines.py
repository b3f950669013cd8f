"""What a model is set beside: the null, rivals that take no theory, and each observer."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vispsy.models.contract.entrant import Entrant, entrant_of
from vispsy.scoring.benchmark import Benchmark, condition_columns
from vispsy.scoring.links import Identity
from vispsy.scoring.scores.agreement import Agreement
from vispsy.scoring.scores.contenders import BestPower, Contender, Linked, constant
from vispsy.statistics.observers import FEWEST_CONDITIONS, correlations, rms
from vispsy.stimulus import Array, Stimulus

NO_EFFECT, CHANCE, PHOTOMETER, CONSTANT = "(no effect)", "(chance)", "(photometer)", "(constant)"
LUMINANCE, ENERGY = "(plain luminance)", "(contrast energy)"
OTHERS, NEIGHBOURS = "(other observers)", "(other conditions)"
# From all but a logarithm to a cube. The powers between these are interpolated.
_GAMMAS = (0.01, 0.15, 1 / 3, 0.6, 1.0, 1.5, 2.2, 3.0)
_POWERS = {LUMINANCE if gamma == 1 else f"(luminance to {gamma:.2f})": gamma for gamma in _GAMMAS}
BASELINES = (NO_EFFECT, CHANCE, PHOTOMETER, CONSTANT, ENERGY, OTHERS, NEIGHBOURS, *_POWERS)


@dataclass(frozen=True)
class PlainLuminance:
    gamma: float = 1.0

    def predict(self, stimulus: Stimulus) -> Array:
        if self.gamma == 1:
            return stimulus.luminance
        return stimulus.white * (stimulus.luminance / stimulus.white) ** self.gamma


def baseline_entrants(benchmark: Benchmark) -> list[Entrant]:
    """Those that look at the stimulus, and so are read out as any model is."""
    measure = benchmark.measure
    if "brightness" not in measure.kinds:
        return [replace(entrant_of("contrast-energy"), label=ENERGY)]
    # No power changes which of two greys is lighter, nor where they match.
    is_plain = measure.is_signed or measure.is_set or measure.link.is_for_shares
    labels = [LUMINANCE] if is_plain else _POWERS
    return [replace(entrant_of(PlainLuminance(_POWERS[each])), label=each) for each in labels]


def baseline_contenders(
    benchmark: Benchmark, readouts: Mapping[str, Array]
) -> dict[str, Contender]:
    """The null, and then its rivals. `readouts` holds those of `baseline_entrants`."""
    measure, count, scored = benchmark.measure, len(benchmark.observed), benchmark.weights > 0
    link, flat = measure.link, constant(count)
    # A baseline that cannot see some of the stimuli is none, but an infinite PSNR is no fault.
    needed = scored.sum() if link.in_same_unit else FEWEST_CONDITIONS
    rivals: dict[str, Contender] = {
        name: Linked(link, readouts[name])
        for name in (LUMINANCE, ENERGY)
        if name in readouts and np.isfinite(readouts[name][scored]).sum() >= needed
    }
    if link.is_for_shares:
        return {CHANCE: Linked(Identity(), np.full(count, 0.5)), **rivals}
    if measure.is_signed:
        return {NO_EFFECT: Linked(Identity(), np.zeros(count)), **rivals}
    if measure.is_set and LUMINANCE in rivals:
        return {LUMINANCE: rivals[LUMINANCE], CONSTANT: flat}
    if all(label in readouts and np.isfinite(readouts[label]).all() for label in _POWERS):
        powers = {gamma: readouts[label] for label, gamma in _POWERS.items()}
        return {PHOTOMETER: BestPower(link, powers), CONSTANT: flat, **rivals}
    return {CONSTANT: flat, **rivals}


def other_observers(benchmark: Benchmark) -> Agreement | None:
    """Each observer against the mean of the rest, through a link of their own."""
    results, scored = benchmark.results, benchmark.weights > 0
    if results is None or results.values.shape[1] < 2:
        return None
    link, r, misses = benchmark.measure.link.between_observers(), [], []
    for own, rest in zip(results.values.T, benchmark.means_of_the_rest, strict=True):
        if (both := scored & np.isfinite(own + rest)).sum() >= FEWEST_CONDITIONS:
            line = link.fit(own[both], rest[both], benchmark.weights[both])
            r.append(float(correlations(line.compared(own[both]), rest[both])))
            misses.append(line(own[both]) - rest[both])
    if not misses:
        return None
    error = rms(np.concatenate(misses))
    return Agreement(int(scored.sum()), r=pd.Series(r).mean(), direction="", rmse=error)


def observer_results(benchmark: Benchmark) -> pd.DataFrame:
    """The rows of `observers.csv`: one for each observer in each condition that they saw."""
    if benchmark.observers is None:
        return pd.DataFrame()
    values = benchmark.observers.to_numpy(float)
    row, column = np.nonzero(np.isfinite(values))
    names = benchmark.observers.columns[column]
    return (
        condition_columns(benchmark).iloc[row].assign(observer=names, observed=values[row, column])
    )


def observer_scores(benchmark: Benchmark, readouts: Mapping[str, Array]) -> pd.DataFrame:
    """The rows of `observer_scores.csv`. Each observer gets a link of their own."""
    if benchmark.observers is None:
        return pd.DataFrame()
    values = benchmark.observers.to_numpy(float)
    scored = benchmark.conditions["scored"].to_numpy(bool)
    weights = benchmark.conditions["weight"].to_numpy(float)
    others = benchmark.means_of_the_rest
    rows = []
    for observer, own, rest in zip(benchmark.observers.columns, values.T, others, strict=True):
        for model, readout in {**readouts, OTHERS: rest}.items():
            seen = scored & np.isfinite(own) & np.isfinite(readout)
            if seen.sum() >= FEWEST_CONDITIONS:
                predicted, observed = readout[seen], own[seen]
                link = benchmark.measure.link
                link = link.between_observers() if model == OTHERS else link
                line = link.fit(predicted, observed, weights[seen])
                r = float(correlations(line.compared(predicted), observed))
                rows.append([observer, model, seen.sum(), r, rms(observed - line(predicted))])
    return pd.DataFrame(rows, columns=["observer", "model", "n", "r", "rmse"])
