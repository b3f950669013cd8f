"""A run, and the same trials as a lab would tabulate them, give the same results and readouts."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import vispsy
from tests.lab.examples import DETECTION, SimultaneousContrast, write_protocol
from vispsy import InputError
from vispsy._shared.recipes import read_toml
from vispsy.lab.run_folder.reader import read_runs

pytestmark = pytest.mark.usefixtures("cli")  # For its empty folder.
MODEL = SimultaneousContrast()
LUMINANCE = {"parameter": "luminance", "label": "Patch", "unit": "cd/m²", "simulated_noise": 5.0}
PATCH = {"generator": "matching-patch", "checks": 1}
USUAL = {
    "judgement": "brightness",
    "instructions": "Look.",
    "background": 40.0,
    "ppd": 8,
    "targets": ["patch"],
    "stimulus": PATCH,
}
BESIDE = {
    "targets": ["patch", "patch"],
    "stimulus": PATCH | {"luminance": 40.0},
    "comparison": PATCH | {"dark": 40.0},
    "factors": {"dark": [20, 30, 45, 60]},
}
DRAWN = {"stimulus": "matching-patch", "parameters": {"checks": 1, "ppd": 8}}


def column(name):
    return {"column": name}


def sit(protocol, model=MODEL):
    """The runs of two observers, and their trials."""
    runs = [vispsy.run(protocol, observer=who, simulate=model, jobs=1) for who in "ab"]
    trials = pd.concat(pd.read_csv(each.folder / "trials.csv") for each in runs)
    return runs, trials.query("not practice").reset_index(drop=True)


def with_levels(trials):
    levels = pd.DataFrame(trials["value"].map(json.loads).tolist()).add_prefix("level_")
    return trials.join(levels)


def table(trials, **keys):
    trials.to_csv("lab.csv", index=False)
    return vispsy.benchmark("lab.csv", observer="observer", simulated=True, **keys)


def assert_same(runs, data, model=MODEL, within=1e-9):
    ours, theirs = (vispsy.score(each, model, jobs=1) for each in (runs, data))
    for name in ("observed", "se", "scored"):
        assert theirs.predictions[name].tolist() == pytest.approx(
            ours.predictions[name].tolist(), nan_ok=True
        )
    expected = pytest.approx(ours.predictions["predicted"].tolist(), abs=within)
    assert theirs.predictions["predicted"].tolist() == expected
    assert theirs.scores["link"].tolist() == ours.scores["link"].tolist()


@pytest.fixture
def yes_no():
    variable = {"parameter": "test_contrast", "label": "Contrast", "unit": ""}
    protocol = read_toml(write_protocol("p.toml", DETECTION)) | {"procedure": "yes-no"}
    protocol |= {"variable": variable | {"levels": [0.004, 0.008, 0.016]}}
    return sit(protocol, "sso")


@pytest.mark.parametrize("form", ["a column says", "blanks are at 0", "counts"])
def test_yes_no(yes_no, form):
    runs, trials = yes_no
    shown = {"test_frequency": column("test_frequency"), "test_contrast": column("value")}
    keys = {"task": "yes-no", "response": "response", "level": "test_contrast"}
    keys |= {"stimulus": "gabor-masker", "parameters": shown | {"size": 2, "ppd": 16}}
    if form == "a column says":
        keys |= {"present": "there", "conditions": {"there": "swap"}}
    else:
        trials["value"] *= trials["swap"]
    if form == "counts":
        cells = trials.eval("yes = response == 'yes'").groupby(
            ["observer", "test_frequency", "value"]
        )
        trials = cells["yes"].agg(["sum", "size"]).reset_index()
        keys |= {"response": "sum", "out_of": "size"}
    assert_same(runs, table(trials, **keys), "sso", within=1e-6)


def test_d_prime_is_recovered_from_a_table_with_no_level_and_no_stimulus():
    random = np.random.default_rng(0)
    trials = pd.DataFrame({"signal": random.integers(2, size=8000), "observer": "a"})
    trials["said"] = np.where(random.normal(1.5 * trials["signal"]) > 1, "Yes", "No")
    data = table(trials, task="yes-no", response="said", present="s", conditions={"s": "signal"})
    assert data.conditions["observed"].item() == pytest.approx(1.5, abs=0.1)
    assert pd.read_csv(data.save("out") / "detection.csv")["criterion"].item() == pytest.approx(
        0.25, abs=0.05
    )


def test_ratings():
    protocol = USUAL | {"procedure": "rating", "ratings": list("abcde"), "repeats": 4}
    runs, trials = sit(protocol | {"factors": {"luminance": [15, 30, 45, 60]}})
    shown = DRAWN["parameters"] | {"luminance": column("luminance")}
    assert_same(
        runs, table(trials, task="rated", response="outcome", **DRAWN | {"parameters": shown})
    )


def test_triads_in_the_order_that_they_were_on_the_screen():
    variable = LUMINANCE | {"levels": [10, 20, 30, 40, 50, 60]}
    runs, trials = sit(
        USUAL | {"procedure": "difference-scaling", "repeats": 4, "variable": variable}
    )
    trials = with_levels(trials)
    trials["left"] = trials["level_0"].mask(trials["swap"], trials["level_2"])
    trials["right"] = trials["level_2"].mask(trials["swap"], trials["level_0"])
    places = {"first": "left", "second": "level_1", "third": "right"}
    keys = {place: {"luminance": column(name)} for place, name in places.items()}
    keys["response"] = column("response") | {"values": {"left": "first", "right": "second"}}
    assert_same(runs, table(trials, task="triads", level="luminance", **keys, **DRAWN))
    with pytest.raises(InputError, match="line 2: the second level must lie between"):
        table(trials.assign(level_1=99), task="triads", level="luminance", **keys, **DRAWN)


def test_pairs():
    protocol = USUAL | {"procedure": "conjoint", "across": "dark", "repeats": 6}
    protocol |= {"factors": {"dark": [30, 50]}, "variable": LUMINANCE | {"levels": [30, 38, 46]}}
    runs, trials = sit(protocol)
    keys = {
        "first": {"dark": column("dark"), "luminance": column("level_0")},
        "second": {"dark": column("comparison_dark"), "luminance": column("level_1")},
    }
    data = table(
        with_levels(trials), task="pairs", level="luminance", response="outcome", **keys, **DRAWN
    )
    assert_same(runs, data)


def test_a_scale_is_recovered_from_counts_of_pairs_with_no_stimulus():
    cells = [(ground, level) for ground in ("dark", "light") for level in (1, 2, 3, 4)]
    truth = {(ground, x): (x**2 - 1) / 15 - 0.2 * (ground == "light") for ground, x in cells}
    rows = [(*a, *b, round(2000 * ndtr((truth[b] - truth[a]) / 0.4))) for a in cells for b in cells]
    names = ["first_ground", "first_x", "second_ground", "second_x"]
    trials = pd.DataFrame(rows, columns=[*names, "k"]).assign(observer="a")
    keys = {"response": "k", "out_of": 2000, "conditions": dict(zip(names, names, strict=True))}
    found = table(trials, task="pairs", level="x", **keys).conditions
    assert found["observed"].tolist() == pytest.approx(list(truth.values()), abs=0.005)
    assert found["scored"].tolist() == [False, True, True, False, True, True, True, True]


def apart(stimulus):
    """Blind to what lies beside a picture, which a table does not describe."""
    response = stimulus.luminance.copy()
    for mask in stimulus.targets.values():
        row, column = np.argwhere(mask)[0]
        response[mask] -= 0.3 * stimulus.luminance[row - 1, column]
    return response


def test_settings():
    variable = LUMINANCE | {"low": 10, "high": 70, "step": 0.5}
    runs, trials = sit(
        USUAL | BESIDE | {"procedure": "adjustment", "repeats": 4, "variable": variable}, apart
    )
    keys = {"first": {"luminance": 40, "dark": column("dark")}, "second": {"dark": 40}}
    data = table(
        trials, task="setting", response="value", level="luminance", range=(10, 70), **keys, **DRAWN
    )
    assert_same(runs, data, apart, within=1e-6)


@pytest.fixture
def choices():
    variable = LUMINANCE | {"levels": [20, 28, 36, 44, 52, 60]}
    return sit(USUAL | BESIDE | {"procedure": "choice", "repeats": 12, "variable": variable}, apart)


CHOICE = {
    "first": {"luminance": 40, "dark": column("dark")},
    "second": {"dark": 40, "luminance": column("value")},
    "level": "luminance",
    "response": "outcome",
}


def test_points_of_equality(choices):
    runs, trials = choices
    assert_same(runs, table(trials, task="tracking", **CHOICE, **DRAWN), apart, within=1e-6)


def as_task(task, link=None):
    keys = f'task = "{task}"' + (f'\nlink = "{link}"' if link else "")
    Path("runs.toml").write_text(f'[[data]]\nruns = ["runs"]\n{keys}')
    return "runs.toml"


def test_a_run_of_choices_is_scored_on_its_choices(choices):
    assert_same(as_task("choice"), table(choices[1], task="choice", **CHOICE, **DRAWN), apart)
    with pytest.raises(InputError, match="Choose from: tracking, choice"):
        vispsy.benchmark(as_task("triads"))


def test_a_run_of_settings_is_scored_as_matches_or_through_another_link():
    variable = LUMINANCE | {"low": 10, "high": 70, "step": 0.5}
    _, trials = sit(
        USUAL | BESIDE | {"procedure": "adjustment", "repeats": 2, "variable": variable}
    )
    shown = DRAWN["parameters"] | {"luminance": 40, "dark": column("dark")}
    assert_same(
        as_task("match"),
        table(trials, task="match", response="value", **DRAWN | {"parameters": shown}),
    )
    assert (
        vispsy.score(as_task("setting", "offset"), MODEL, jobs=1).scores["link"].item() == "offset"
    )


def test_a_run_of_two_intervals_is_scored_as_a_staircase():
    _, trials = sit(write_protocol("p.toml", DETECTION, repeats=60), "sso")
    shown = {"test_frequency": column("test_frequency"), "size": 2, "ppd": 16}
    shown["test_contrast"] = column("value") | {"unit": "dB"}
    keys = {"response": "outcome", "level": "test_contrast", "stimulus": "gabor-masker"}
    assert_same(
        as_task("staircase"),
        table(trials, task="staircase", parameters=shown, **keys),
        "sso",
        within=0.05,
    )


def test_a_run_holds_plain_values(choices):
    ((_, observations),) = read_runs([Path(each) for each in choices[0]])
    assert {type(cell) for cell in observations.rows.astype(object).to_numpy().flat} <= {
        bool,
        float,
        int,
        str,
    }


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"task": "yes-no", "conditions": {"x": "a"}}, "needs level, which is 0"),
        ({"task": "yes-no", "conditions": {"x": "a"}, "present": "y"}, "present must name"),
        (
            {"task": "yes-no", "conditions": {"x": "a"}, "level": "x"},
            "lacks trials with or without",
        ),
        (
            {"task": "triads", "level": "luminance", **DRAWN, "first": {"luminance": column("a")}},
            "for each picture",
        ),
        ({"task": "match", **DRAWN, "third": {"luminance": column("a")}}, "third does not apply"),
        (
            {"task": "tracking", "level": "size", **DRAWN, "parameters": {"size": column("a")}},
            "staircase",
        ),
    ],
)
def test_a_mistake_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        table(pd.DataFrame({"a": [1, 2], "r": [0, 1], "observer": "a"}), response="r", **keys)
