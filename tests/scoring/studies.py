"""Small simulated studies, and models whose every answer is given, for tests of the verdicts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import vispsy
from vispsy.scoring.benchmark import Benchmark, Measure
from vispsy.scoring.links import LINKS
from vispsy.statistics.group import Results

ITEM = {"item": {"column": "item"}}
SIDES = {"first": {"shown": 0.0}, "second": {"shown": 1.0}}


def benchmark_of(values, link="line", *, is_signed=False, **fields):
    """With no stimulus, from an array of conditions × observers."""
    results = Results(values)
    means = {"level": range(len(values)), "observed": results.means(), "se": results.errors()}
    usual = dict.fromkeys(["name", "title", "source"], "simulated") | {
        "conditions": pd.DataFrame(means).assign(weight=1.0, scored=True),
        "observers": pd.DataFrame(values).rename(columns=str),
        "ceiling": np.nan,
        "simulated": True,
    }
    link = LINKS[link].for_signed() if is_signed else LINKS[link]
    measure = Measure("Result", "units", link, is_signed=is_signed)
    return Benchmark(**usual | fields, measure=measure, predict=None)


def noisy(truth, observers, sd=1.0, seed=0):
    """Conditions × observers."""
    return np.c_[truth] + np.random.default_rng(seed).normal(0, sd, (len(truth), observers))


def strip(item=0.0, shown=1.0):
    """The target never changes, so only the two pixels beside it tell the conditions apart."""
    return vispsy.Stimulus([item, shown, 40.0], 1, 100, targets={"end": [0, 0, 1]})


@dataclass(frozen=True)
class Listed:
    answers: tuple

    def predict(self, stimulus):
        item, shown, _ = stimulus.luminance[0]
        return np.full((1, 3), shown * self.answers[round(item)])


def matches(values, names=None, **keys):
    """From conditions × observers. Columns with the same name are one observer's repeats."""
    names = names or [f"p{number}" for number in range(values.shape[1])]
    rows = [[item, names[who], y] for (item, who), y in np.ndenumerate(values)]
    frame = pd.DataFrame(rows, columns=["item", "who", "y"])
    return study(frame, **{"task": "match", "observer": "who"} | keys)


def choices(second, trials, **keys):
    """From how often the second picture was chosen in each condition."""
    frame = pd.DataFrame({"item": range(len(second)), "y": second, "n": trials})
    return study(frame, task="choice", out_of="n", **SIDES, **keys)


def study(frame, **keys):
    usual = {"response": "y", "stimulus": strip, "parameters": ITEM, "simulated": True}
    return vispsy.benchmark(frame, **usual | keys)


def scored(data, answers):
    models = {name: Listed(tuple(map(float, each))) for name, each in answers.items()}
    return vispsy.score(data, models, jobs=1)


def by_model(result):
    return result.scores.set_index("model")


def words(text):
    """As one line, wherever the terminal broke it."""
    return " ".join(str(text).split())
