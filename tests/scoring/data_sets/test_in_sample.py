"""A fitted model is ranked on its own data only by what its fit held out."""

import json

import pytest

import vispsy
from tests.fitting.examples import VALUES, Decay, decays, fitted
from tests.scoring.studies import by_model
from vispsy.fitting import summary

TESTS = ["explained", "explained_low", "error", "delta_aic"]


def own_row(model, data=None):
    result = vispsy.score(data or decays(), {"fit": model, "plain": Decay()}, jobs=1)
    return by_model(result).loc["fit"], result.verdicts["data"]


def assert_apart(model, data=None):
    row, verdict = own_row(model, data)
    assert (row.in_sample, row.held_out, row.beats_baseline) == (True, False, False)
    assert row.isna()["rank"]
    assert "No rank for fit" in verdict


@pytest.mark.parametrize("hold_out", [None, "observer"])
def test_the_stored_held_out_score_earns_the_rank(hold_out, tmp_path):
    fit = fitted(hold_out=hold_out, steps=4)
    summary.stored(fit._fit).write(tmp_path)
    for model in (fit.model, tmp_path):
        row, verdict = own_row(model)
        assert row[TESTS].tolist() == pytest.approx(fit.scores.loc[0, TESTS].tolist())
        assert (row.in_sample, row.held_out, row.beats_baseline, row["rank"]) == (1, 1, 1, 1)
        assert "fit (fitted, held out) ranks first" in verdict


def test_it_is_dropped_when_the_parameters_or_the_data_change():
    model = fitted(steps=2).model
    assert_apart(model, decays(VALUES[:, :4]))
    result = vispsy.score(decays(), {"fit": model}, settings={"height": 5.5}, jobs=1)
    assert result.scores[["in_sample", "held_out"]].to_numpy().tolist() == [[True, False]]


def test_held_out_observers_are_never_taken_for_others():
    model = fitted(hold_out="observer", steps=1).model
    for names in (list("vwxyz"), ["p4", "p3", "p2", "p1", "p0"]):
        assert_apart(model, decays(names=names))


def test_a_fit_with_no_folds_earns_no_rank():
    assert_apart(fitted(folds=0).model)


def test_a_fit_that_was_saved_without_held_out_readouts_opens_and_earns_no_rank(tmp_path):
    summary.stored(fitted(steps=2)._fit).write(tmp_path)
    file = tmp_path / "fit.json"
    stored = json.loads(file.read_text("utf-8"))
    del stored["held_out"]
    file.write_text(json.dumps(stored), "utf-8")
    assert_apart(file)


def test_a_second_fit_does_not_launder_what_the_first_saw():
    first = fitted(steps=2)
    second = vispsy.fit(decays(), first.model, {"gain": (0.5, 2)}, starts=2, folds=2, jobs=1)
    assert not second.scores[["held_out", "beats_baseline"]].any(axis=None)
    assert_apart(second.model)
