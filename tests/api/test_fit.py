"""The ways to fit, and what each saves and draws."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from tests.fitting.examples import ITEMS, VALUES, Decay, decays, fitted
from tests.scoring.studies import SIDES, choices, noisy, study, words
from vispsy import InputError

HEIGHT = {"free": {"height": (0, 10)}, "fixed": {"decay": 3}}
SHAPE = Decay(1, 3).at(ITEMS)


def saved(result, folder, curves):
    """The folder, once it and the plot are seen to hold this fit."""
    result.save(folder / "fit")
    table = pd.read_csv(folder / "fit" / "parameters.csv")
    assert table["value"].tolist() == pytest.approx(result.parameters["value"].tolist(), rel=1e-4)
    assert "nan" not in words(result).split()
    assert ">nan" not in (folder / "fit" / "report.html").read_text("utf-8")
    legend = {text.get_text() for text in result.plot().legends[0].get_texts()}
    assert legend & {"Held out", "In sample"} == set(curves)
    return folder / "fit"


def test_with_no_folds_nothing_is_tested(tmp_path):
    result = fitted(folds=0)
    (row,) = result.scores.itertuples()
    assert row.explained > 0.95
    assert (row.held_out, row.beats_baseline) == (False, False)
    assert result.predictions["held_out"].isna().all()
    assert "Nothing was held out, so the fitted Decay is not tested" in words(result)
    saved(result, tmp_path, ["In sample"])


def test_each_observer_may_be_fitted_alone(tmp_path):
    values = np.outer(SHAPE, [2, 5, 8]) + noisy(0 * ITEMS, 3, 0.05)
    values[4, 1] = np.nan
    result = fitted(decays(values), per_observer=True, **HEIGHT)
    table = pd.read_csv(saved(result, tmp_path, ["Held out", "In sample"]) / "observers.csv")
    assert table["observer"].tolist() == ["p0", "p1", "p2"]
    assert table["value"].tolist() == pytest.approx([2, 5, 8], abs=0.1)
    assert (table["interval_high"] - table["interval_low"]).between(0.01, 0.5).all()


def test_an_observer_is_predicted_from_the_others(tmp_path):
    result = fitted(hold_out="observer", **HEIGHT)
    others = (VALUES.sum(axis=1, keepdims=True) - VALUES) / 4
    heights = SHAPE @ others / (SHAPE @ SHAPE)
    ranges = result.parameters.loc[0, ["lowest_in_folds", "highest_in_folds"]].tolist()
    assert ranges == pytest.approx([heights.min(), heights.max()], rel=1e-4)
    rmse = np.sqrt(np.mean((VALUES - np.outer(SHAPE, heights)) ** 2))
    assert result.scores["rmse"].item() == pytest.approx(rmse, rel=1e-4)
    assert "On held-out observers of data, the fitted Decay beats the null" in words(result)
    saved(result, tmp_path, ["In sample"])


def test_choices_are_fitted_for_the_group_and_for_each_observer(tmp_path):
    random = np.random.default_rng(0)
    rows = [
        [who, item, random.binomial(500, ndtr(Decay(1.5, decay).at(item)))]
        for who, decay in enumerate([2, 3, 5])
        for item in ITEMS
    ]
    frame = pd.DataFrame(rows, columns=["who", "item", "y"])
    data = study(frame, task="choice", observer="who", out_of=500, **SIDES)
    result = fitted(data, {"decay": (0.5, 9)}, per_observer=True, hold_out="observer")
    assert result.observers["value"].tolist() == pytest.approx([2, 3, 5], rel=0.2)
    assert result.scores["best_baseline"].item() == "(chance)"
    saved(result, tmp_path, ["In sample"])


def test_pooled_choices_are_held_out(tmp_path):
    yes = np.random.default_rng(0).binomial(300, ndtr(1.5 * SHAPE))
    result = fitted(choices(yes, 300), {"decay": (0.5, 9)})
    assert result.scores[["beats_baseline", "misfit"]].to_numpy().tolist() == [[True, False]]
    saved(result, tmp_path, ["Held out", "In sample"])


def means_alone():
    frame = pd.DataFrame({"item": ITEMS, "y": SHAPE})
    return study(frame, task="match", group=True)


@pytest.mark.parametrize(
    ("make", "keys", "message"),
    [
        (lambda: decays(VALUES[:, :2]), {"hold_out": "observer"}, "takes 3 or more"),
        (means_alone, {"per_observer": True}, "only the group's results"),
    ],
)
def test_observers_that_are_not_there_are_refused(make, keys, message):
    with pytest.raises(InputError, match=message):
        fitted(make(), **keys)


@pytest.mark.parametrize("hold_out", [None, "observer"])
def test_two_fits_are_compared_on_what_they_held_out(hold_out):
    free = fitted(hold_out=hold_out, steps=4)
    stiff = fitted(free={"height": (0, 10)}, hold_out=hold_out, steps=2)
    (row,) = free.compare(stiff).itertuples()
    difference = free.scores["error"].item() - stiff.scores["error"].item()
    assert (row.better, row.difference) == ("this", pytest.approx(difference))
    assert row.low < difference < row.high < 0
    assert stiff.compare(free)["better"].item() == "other"
    assert free.compare(free)["better"].item() == "neither"


def test_fits_that_cannot_be_compared_are_refused():
    quick = HEIGHT | {"steps": 1}
    result = fitted(**quick)
    others = [
        (fitted(folds=0, **quick), "only held-out scores"),
        (fitted(seed=1, **quick), "differ in their data or their folds"),
        (fitted(hold_out="observer", **quick), "differ in their data or their folds"),
        (fitted(decays(VALUES + 1), **quick), "differ in their data or their folds"),
        (result.model, "what vispsy.fit returned"),
    ]
    for other, message in others:
        with pytest.raises(InputError, match=message):
            result.compare(other)


def test_an_idle_parameter_costs_two_in_the_information_criterion():
    plain = fitted(folds=0, **HEIGHT)
    padded = fitted(free={"height": (0, 10), "idle": (0, 1)}, fixed={"decay": 3}, folds=0)
    cost = padded.scores["delta_aic"].item() - plain.scores["delta_aic"].item()
    assert cost == pytest.approx(2, abs=1e-3)
