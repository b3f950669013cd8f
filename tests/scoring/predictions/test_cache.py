"""Whatever changes between two commands, the second gives what it would with no cache."""

import importlib
import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import vispsy
from vispsy._shared import software
from vispsy.scoring.scores.baselines import baseline_entrants

LEVELS = np.arange(10.0, 90, 10)
CODE = """
from pathlib import Path
import numpy as np
import vispsy

GAIN = 1.0

def number(name):
    return float(Path(name).read_text())

def power(stimulus, k=1.0):
    with open("calls", "ab") as file:
        file.write(b".")
    return stimulus.luminance ** (k * number("exponent"))

def helped(stimulus):
    from cached_helper import curve
    return curve(stimulus.luminance)

def gained(stimulus):
    return GAIN * stimulus.luminance

def square(target=1.0):
    inside = np.zeros((16, 16), bool)
    inside[6:10, 6:10] = True
    ground = number("ground") if target == 30 else 50
    return vispsy.Stimulus(np.where(inside, target, ground), 4, 100, targets={"t": inside})
"""
SUITE = """
[suite]
title = "Mine"
models = ["dog-ln"]

[[data]]
path = "matches.csv"
simulated = true
task = "match"
response = "match"
"""


@pytest.fixture(autouse=True)
def _folder(cli, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("home").absolute()))
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for name, text in {"cached_code.py": CODE, "exponent": "1", "ground": "20"}.items():
        Path(name).write_text(text)
    files = [f"{level:.0f}.bmp" for level in LEVELS]
    pd.DataFrame({"lum": LEVELS, "file": files, "match": LEVELS**0.5}).to_csv("matches.csv")
    yield
    for name in ("cached_code", "cached_helper"):
        sys.modules.pop(name, None)


def matches(**keys):
    drawn = {"stimulus": "patch", "parameters": {"target": {"column": "lum"}, "ppd": 4}}
    usual = {"task": "match", "response": "match", "simulated": True}
    return vispsy.benchmark("matches.csv", **usual | drawn | keys)


def predicted(*arguments, jobs=1, **options):
    return vispsy.score(*arguments, jobs=jobs, **options).predictions["predicted"].tolist()


def calls():
    count = Path("calls").stat().st_size
    Path("calls").unlink()
    return count


def test_a_users_predictions_are_tried_again_and_counted():
    first = vispsy.score(matches(), "cached_code:power", cache="cache", jobs=1)
    assert calls() == 8
    second = vispsy.score(matches(), "cached_code:power", cache="cache", jobs=1)
    assert calls() == 3
    assert "Reused 8 kept predictions of cached_code:power" in repr(second)
    pd.testing.assert_frame_equal(first.predictions, second.predictions)


def test_a_file_that_a_model_reads_has_changed():
    predicted(matches(), "cached_code:power", cache="cache")
    Path("exponent").write_text("2")
    result = vispsy.score(matches(), "cached_code:power", cache="cache", jobs=1)
    assert result.predictions["predicted"].tolist() == pytest.approx(LEVELS**2)
    assert "out of date" in repr(result)


def test_a_module_that_a_model_imports_has_changed():
    for exponent in (0.5, 2):
        Path("cached_helper.py").write_text(f"def curve(x): return x ** {exponent}")
        sys.modules.pop("cached_helper", None)
        importlib.invalidate_caches()
        found = predicted(matches(), "cached_code:helped", cache="cache")
        assert found == pytest.approx(LEVELS**exponent)


def test_new_predictions_do_not_vouch_for_old_ones():
    def score(k):
        return predicted(matches(), "cached_code:power", settings={"k": k}, cache="cache")

    score(2)
    Path("exponent").write_text("0.5")
    score(1)
    assert score(2) == pytest.approx(LEVELS)


def test_closures_that_differ_in_one_condition_are_kept_apart():
    def boosting(level):
        return lambda stimulus: stimulus.luminance + (stimulus.luminance == level)

    for level in (20, 30):
        found = predicted(matches(), boosting(level), cache="cache")
        assert found == pytest.approx(LEVELS + (level == LEVELS))


@pytest.mark.parametrize("cache", [None, "cache"])
def test_a_generator_draws_one_condition_otherwise(cache):
    drawn = 'stimulus = "cached_code:square"\nparameters.target = { column = "lum" }'
    Path("suite.toml").write_text(SUITE + drawn)
    before = predicted("suite.toml", cache=cache)
    Path("ground").write_text("70")
    changed = np.not_equal(predicted("suite.toml", cache=cache), before)
    assert LEVELS[changed].tolist() == [30]


def test_two_images_of_one_size_and_date_exchange_names():
    for level in LEVELS:
        Image.fromarray(np.full((16, 16), 2 * level, "uint8")).save(f"{level:.0f}.bmp")
        os.utime(f"{level:.0f}.bmp", (10**9, 10**9))
    drawn = 'stimulus = "image"\nparameters = { path = { column = "file" }, ppd = 8 }'
    Path("suite.toml").write_text(SUITE + drawn)
    *rest, second_last, last = predicted("suite.toml")
    for old, new in (("70.bmp", "spare"), ("80.bmp", "70.bmp"), ("spare", "80.bmp")):
        Path(old).rename(new)
    assert predicted("suite.toml") == [*rest, last, second_last]


def test_a_built_in_model_with_a_users_part_is_not_kept_unasked():
    Path("suite.toml").write_text(
        SUITE + 'stimulus = "patch"\nparameters = { target = { column = "lum" }, ppd = 4 }'
    )
    model = vispsy.models.make("inrf", nonlinearity=lambda z: z * float(Path("ground").read_text()))
    before = predicted("suite.toml", model)
    Path("ground").write_text("0.1")
    assert predicted("suite.toml", model) != before


def test_a_finished_fit_keeps_nothing_of_a_users_model():
    def fit():
        options = {"starts": 2, "folds": 2, "jobs": 1, "out": "fit", "overwrite": True}
        return vispsy.fit(matches(), "cached_code:power", {"k": (0.1, 2)}, **options).model.k

    assert fit() == pytest.approx(0.5, abs=0.01)
    with closing(sqlite3.connect("fit/cache/predictions.sqlite")) as database:
        kept = len(LEVELS) * len(baseline_entrants(matches()._built))
        assert database.execute("SELECT count(*) FROM readouts").fetchone() == (kept,)
    Path("exponent").write_text("2")
    assert fit() == pytest.approx(0.25, abs=0.01)


def test_workers_run_the_code_that_is_loaded_here():
    model = vispsy.models.make("cached_code:gained")
    sys.modules["cached_code"].GAIN = 3.0
    Path("cached_code.py").write_text("raise SystemExit")
    assert predicted(matches(), model, jobs=2) == pytest.approx(3 * LEVELS)


def test_a_model_that_cannot_be_pickled_runs_here():
    stream = (each for each in range(3))

    def streaming(stimulus):
        return stimulus.luminance * bool(stream)

    result = vispsy.score(matches(), streaming, jobs=2)
    assert result.predictions["predicted"].tolist() == pytest.approx(LEVELS)
    assert "streaming ran on one core" in repr(result)


def test_a_library_is_known_as_one_wherever_it_is_installed(monkeypatch):
    Path("libraries/faraway-1.0.dist-info").mkdir(parents=True)
    Path("libraries/faraway.py").touch()
    monkeypatch.syspath_prepend(Path("libraries").absolute())
    monkeypatch.setitem(sys.modules, "faraway", importlib.import_module("faraway"))
    vispsy.models.make("cached_code:power")
    assert not software.is_users_module("faraway")
    assert software.is_users_module("cached_code")
