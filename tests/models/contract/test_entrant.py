"""A model keeps its label, its state and its fit, whatever else is scored beside it."""

import copy
import pickle
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import vispsy
from tests.lab.examples import SimultaneousContrast, untimed, write_protocol
from tests.scoring.data_sets.test_runs import cut
from vispsy import InputError
from vispsy.models import make
from vispsy.models.contract.entrant import load_entrants

pytestmark = pytest.mark.usefixtures("cli")  # For its empty folder.
QUICK = {"starts": 2, "folds": 2, "steps": 3, "jobs": 1}


@pytest.fixture(scope="module")
def data():
    frame = pd.DataFrame({"lum": np.arange(10.0, 90, 10)}).eval("match = lum ** 0.5")
    drawn = {"stimulus": "patch", "parameters": {"target": {"column": "lum"}, "ppd": 4}}
    return vispsy.benchmark(frame, task="match", response="match", simulated=True, **drawn)


@dataclass(frozen=True)
class Power:
    exponent: float = 1.0

    def predict(self, stimulus):
        return stimulus.luminance**self.exponent


@dataclass(frozen=True, slots=True)
class Slotted:
    exponent: float = 1.0

    def predict(self, stimulus):
        return stimulus.luminance**self.exponent


class Loaded:
    def __init__(self, exponent=1.0):
        self.exponent, self.weight = exponent, -1.0

    def predict(self, stimulus):
        return self.weight * stimulus.luminance**self.exponent


@dataclass
class LoadedFields:
    exponent: float = 1.0
    weight: float = field(default=-1.0, init=False)
    predict = Loaded.predict


class Lazy(Loaded):
    @cached_property
    def doubled(self):
        return 2 * self.exponent

    def predict(self, stimulus):
        return stimulus.luminance**self.doubled


class Noisy:
    def __init__(self, sd=1.0):
        self.sd, self.random = sd, np.random.default_rng()

    def predict(self, stimulus):
        return self.random.normal(stimulus.luminance, self.sd)


def test_a_fitted_model_and_its_name_get_a_row_each(data):
    fit = vispsy.fit(data, "dog-ln", {"lam": (0, 2)}, **QUICK)
    for models in ([fit.model, "dog-ln"], ["dog-ln", fit.model]):
        scores = vispsy.score(data, models, jobs=1).scores.set_index("model")
        assert scores["in_sample"].to_dict() == {"dog-ln": False, "dog-ln-2": True}


def test_a_suites_reference_model_is_joined_and_never_replaced():
    def lams(given):
        return {each.label: each.model.lam for each in load_entrants(given, reference=["inrf"])}

    assert lams(make("inrf", lam=0.5)) == {"inrf": 3.875, "inrf-2": 0.5}
    assert lams({"inrf": make("inrf", lam=0.5)}) == {"inrf": 0.5, "inrf-2": 3.875}
    assert lams("inrf") == lams({"inrf": "inrf"}) == {"inrf": 3.875}


@given(st.lists(st.sampled_from(["inrf", "odog", make("inrf", lam=1), Power(), Power]), max_size=6))
def test_no_model_is_lost_and_no_label_is_shared(models):
    labels = [each.label for each in load_entrants(models)]
    names = {each for each in models if isinstance(each, str)}
    objects = sum(not isinstance(each, str) for each in models)
    assert len(set(labels)) == len(labels) == len(names) + objects
    assert names <= set(labels)


@pytest.mark.parametrize(
    ("kind", "passed_on"),
    [
        (Slotted, lambda model: model),
        (Slotted, lambda model: make(model, exponent=0.7)),
        (Power, copy.deepcopy),
        (Power, lambda model: pickle.loads(pickle.dumps(model))),
    ],
)
def test_a_fit_stays_with_its_model(data, kind, passed_on):
    unfitted = kind()
    fitted = vispsy.fit(data, unfitted, {"exponent": (0.1, 2)}, **QUICK).model
    scores = vispsy.score(data, {"a": passed_on(fitted), "b": unfitted}, jobs=1).scores
    assert type(fitted) is kind
    assert scores.set_index("model")["in_sample"].to_dict() == {"a": True, "b": False}


@pytest.mark.parametrize("kind", [Loaded, LoadedFields])
def test_weights_that_were_loaded_later_are_never_lost(data, kind):
    model = kind()
    model.weight = 1.0
    assert vispsy.score(data, model, jobs=1).scores["r"].item() > 0.9
    with pytest.raises(InputError, match="loaded after __init__"):
        vispsy.score(data, model, settings={"exponent": 0.5}, jobs=1)
    with pytest.raises(InputError, match="loaded after __init__"):
        vispsy.fit(data, model, {"exponent": (0.1, 2)}, **QUICK)


def test_a_filled_cache_or_a_models_own_noise_is_no_bar_to_a_change():
    lazy, image = Lazy(), vispsy.Stimulus(np.full((4, 4), 9.0), 4)
    lazy.predict(image)
    assert make(lazy, exponent=0.25).predict(image) == pytest.approx(3)
    assert make(Noisy(), sd=0).predict(image) == pytest.approx(9)


def test_a_model_that_writes_to_its_input_spoils_no_other(data):
    def vandal(stimulus):
        stimulus.luminance.setflags(write=True)
        return np.square(stimulus.luminance, out=stimulus.luminance)

    table = vispsy.score(data, [vandal, Power()], jobs=1).predictions.query("model == 'Power'")
    assert table["predicted"].tolist() == pytest.approx(table["target"].tolist())


def test_a_seed_reaches_a_benchmark_that_was_already_built():
    def predicted(benchmark, **options):
        return vispsy.score(benchmark, Power(0.5), jobs=1, **options).predictions["predicted"]

    frame = pd.DataFrame({"f": [1, 2, 3, 4], "match": [1, 3, 2, 4]})
    shown = {"noise_frequency": {"column": "f"}, "ppd": 12, "size": 8}
    keys = {"task": "match", "response": "match", "stimulus": "white-noise", "parameters": shown}
    usual, fifth = (vispsy.benchmark(frame, **keys, samples=1, seed=seed) for seed in (0, 5))
    assert predicted(usual, seed=5).tolist() == predicted(fifth).tolist()
    assert predicted(usual).tolist() != predicted(fifth).tolist()


def test_a_model_outside_its_range_says_so_in_the_result(data):
    with pytest.warns(vispsy.RangeWarning, match="odog does not hold below 8") as caught:
        result = vispsy.score(data, "odog", jobs=1)
    assert not any(each.category is vispsy.ConvergenceWarning for each in caught)
    assert "odog does not hold below 8 px/deg" in repr(result)


def test_a_simulated_run_does_not_go_on_with_a_model_that_has_changed(cli):
    def seen(stimulus):
        return SimultaneousContrast(float(Path("share").read_text())).predict(stimulus)

    def run(share):
        Path("share").write_text(share)
        vispsy.run(write_protocol("p.toml"), observer=1, simulate=seen, out="run")

    run("0.5")
    whole = untimed("run")
    cut(Path("run"), 6)
    with pytest.raises(InputError, match="another model"):
        run("0.4")
    assert untimed("run") == whole[:6]
    run("0.5")
    assert untimed("run") == whole
