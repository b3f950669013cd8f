"""`python -m timing.calibration`: whether the scores' tests and intervals hold their level.

Every figure comes from the code that `score` and `fit` use, on simulated observers. Each has an
offset (SD 1), a gain (1 ± 0.3) and noise (SD 1), about true results of SD 1.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.tables import text_table
from vispsy.fitting.folds import FoldedBenchmark
from vispsy.scoring.benchmark import Benchmark, Measure
from vispsy.scoring.links import LINKS
from vispsy.scoring.scores.baselines import CONSTANT
from vispsy.scoring.scores.comparisons import Contender, Contest
from vispsy.statistics.group import Results
from vispsy.statistics.mixed import model_effect
from vispsy.statistics.observers import correlation, correlations
from vispsy.stimulus import Array

OBSERVERS = 8
# Of the group's means about the truth, in one condition and leaving aside what all share.
_NOISE = 1 / OBSERVERS
Trial = Callable[[np.random.Generator, int], dict[str, bool]]


def benchmark_of(values: Array, link: Any = "line", **fields: Any) -> Benchmark:
    """From simulated results: conditions × observers."""
    results = Results(values)
    means = {"level": range(len(values)), "observed": results.means(), "se": results.errors()}
    usual = dict.fromkeys(["name", "title", "source"], "simulated") | {
        "conditions": pd.DataFrame(means).assign(weight=1.0, scored=True),
        "observers": pd.DataFrame(values).rename(columns=str),
        "ceiling": np.nan,
        "simulated": True,
    }
    return Benchmark(
        **usual | fields, measure=Measure("Result", "units", LINKS[link]), predict=None
    )


def _group(rng: np.random.Generator, truth: Array, groups: int = 1) -> Array:
    offset, gain = rng.normal([[0], [1]], [[1], [0.3]], (groups, 2, OBSERVERS)).swapaxes(0, 1)
    noise = rng.normal(size=(groups, len(truth), OBSERVERS))
    return offset[:, None] + gain[:, None] * truth[:, None] + noise


def _contest(benchmark: Benchmark, **readouts: Array) -> Contest:
    observed, link = benchmark.conditions["observed"].to_numpy(), benchmark.measure.link
    ones = np.ones(len(observed))
    contenders = {CONSTANT: Contender(0 * ones, link.constant(observed, ones)(ones))}
    for name, readout in readouts.items():
        line = link.fit(readout, observed, ones)
        contenders[name] = Contender(line.compared(readout), line(readout))
    return Contest(benchmark, contenders)


def _apart(contest: Contest, a: str, b: str) -> bool:
    _, low, high = contest.differences(a, b)["conditions"]
    return not low <= 0 <= high


def scored(rng: np.random.Generator, count: int) -> dict[str, bool]:
    """`near` and `twin` are the truth with equal errors, `far` has more, `random` is no model."""
    truth, near, twin, far, random = rng.normal(size=(5, count))
    readouts = {"near": truth + 0.7 * near, "twin": truth + 0.7 * twin, "far": truth + 1.5 * far}
    values, others = _group(rng, truth)[0], _group(rng, truth, 300).mean(axis=2)
    by_r, by_error = (
        _contest(benchmark_of(values, link), **readouts, random=random)
        for link in ("line", "offset")
    )
    means, mixed = values.mean(axis=1), model_effect(values, readouts["near"])
    near_r, far_r = (((1 + _NOISE) * (1 + sd**2)) ** -0.5 for sd in (0.7, 1.5))
    near_error, far_error = ((sd**2 + _NOISE) ** 0.5 for sd in (0.7, 1.5))
    shrink = ((count - 1) / count) ** 0.5  # By the offset that is fitted.
    covered = {
        "r": (correlation(readouts["near"], means)[1:], near_r),
        "r over observers": (
            by_r.over_observers("near"),
            correlations(readouts["near"], others).mean(),
        ),
        "RMSE over observers": (
            by_error.over_observers("near"),
            (others - readouts["near"]).std(axis=1).mean(),
        ),
        "difference in r": (by_r.differences("near", "far")["conditions"][1:], near_r - far_r),
        "difference in RMSE": (
            by_error.differences("near", "far")["conditions"][1:],
            shrink * (near_error - far_error),
        ),
        "mixed slope": ((mixed.low, mixed.high), readouts["near"].std() / 1.49),
    }
    return {
        "null: random readout differs from a constant": _apart(by_r, "random", CONSTANT),
        "null: mixed model's p under 0.05": model_effect(values, random).p < 0.05,
        "null: equal models differ in r": _apart(by_r, "near", "twin"),
        "null: equal models differ in RMSE": _apart(by_error, "near", "twin"),
        **{f"covers: {k}": low < true < high for k, ((low, high), true) in covered.items()},
        "power: beats a constant": by_r.beats("near", CONSTANT),
        "power: beats a worse model in RMSE": by_error.beats("near", "far"),
    }


def fitted(rng: np.random.Generator, count: int) -> dict[str, bool]:
    """A power law with a free exponent and a line, in five folds. A grid does the search."""
    level = rng.uniform(0.05, 1, count)
    candidates = level ** np.geomspace(0.3, 3, 12)[:, None]
    fold = pd.Series(rng.permutation(count) % 5).astype(str)
    found = {}
    # level ** 0.5 has an SD of 0.2085 over this range.
    for name, signal in (("null", 0.0), ("effect", 1.0)):
        observed = signal * level**0.5 / 0.2085 + rng.normal(size=count)
        data = FoldedBenchmark(benchmark_of(np.tile(observed[:, None], 2), observers=None), fold)
        best = {
            each: candidates[
                correlations(candidates[:, fold != each], observed[fold != each]).argmax()
            ]
            for each in fold.unique()
        }
        model = data.held_out(best)
        _, low, high = correlation(model.compared, observed)
        contest = Contest(data.benchmark, {"model": model, CONSTANT: data.held_out(None)})
        if signal:
            found["covers: held-out r, true effect"] = low < 0.5**0.5 < high
            found["power: fit beats a constant"] = contest.beats("model", CONSTANT)
        else:
            found[f"{name}: fit differs from a constant"] = _apart(contest, "model", CONSTANT)
            found["covers: held-out r, no effect"] = low < 0 < high
    return found


def rates(trial: Trial, count: int, runs: int) -> pd.Series:
    rng = np.random.default_rng(count)
    return pd.DataFrame(trial(rng, count) for _ in range(runs)).mean()


def main(runs: int) -> None:
    columns = {n: pd.concat(rates(each, n, runs) for each in (scored, fitted)) for n in (6, 18, 50)}
    table = pd.DataFrame(columns).sort_index().map("{:.1%}".format).rename(columns=str)
    print(text_table(table.reset_index(names="conditions").to_dict("records")))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 500)
