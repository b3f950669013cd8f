import pandas as pd
import pytest

import vispsy

LEVELS, RIGHT, TOTAL = [0.01, 0.02, 0.04, 0.08, 0.16], [15, 19, 22, 29, 12], [30, 32, 28, 30, 12]
COUNTS = pd.DataFrame({"x": LEVELS, "k": RIGHT, "n": TOTAL})
TRIALS = pd.DataFrame(
    [{"x": x, "k": int(i < k)} for x, k, n in COUNTS.itertuples(index=False) for i in range(n)]
)
FORMS = {
    "count": (COUNTS, {"out_of": "n"}),
    "rounded share": (COUNTS.assign(k=(COUNTS.k / COUNTS.n).round(2)), {"trials": "n"}),
    "percent": (
        COUNTS.assign(k=100 * COUNTS.k / COUNTS.n),
        {"trials": "n", "response": {"column": "k", "unit": "%"}},
    ),
    "a level never shown": (
        pd.concat([COUNTS, pd.DataFrame({"x": [1], "k": [0], "n": [0]})]),
        {"out_of": "n"},
    ),
}


def built(frame, task="choice", **keys):
    keys = {"response": "k", "level": "x", "conditions": {"x": "x"}} | keys
    return vispsy.benchmark(frame, task=task, **keys)._built


@pytest.mark.parametrize("task", ["choice", "staircase"])
@pytest.mark.parametrize("form", FORMS)
def test_counts_give_the_function_of_their_trials(form, task):
    frame, keys = FORMS[form]
    (found,), (right,) = built(frame, task, **keys).psychometric, built(TRIALS, task).psychometric
    assert found.trials.sum() == sum(TOTAL)
    assert found.fit.threshold == pytest.approx(right.fit.threshold)


def test_one_total_for_every_row():
    assert built(COUNTS, out_of=40).conditions["observed"].tolist() == [k / 40 for k in RIGHT]


@pytest.mark.parametrize(
    ("frame", "keys", "message"),
    [
        (COUNTS, {"trials": "n"}, "write out_of in place of trials"),
        (COUNTS.assign(k=0.5), {"out_of": "n"}, "write trials in place of out_of"),
        (COUNTS, {"response": "n", "out_of": "k"}, "swapped"),
        (COUNTS.assign(n=40.5), {"out_of": "n"}, "whole number of trials"),
        (COUNTS, {"out_of": "n", "trials": "n"}, "not both"),
    ],
)
def test_a_count_is_never_taken_for_a_share(frame, keys, message):
    with pytest.raises(vispsy.InputError, match=message):
        built(frame, **keys)
