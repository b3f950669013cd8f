from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import vispsy
from tests.lab.examples import SimultaneousContrast, true_curve
from vispsy import InputError

pytestmark = pytest.mark.usefixtures("cli")  # For its empty folder.


def disc(target, surround=50, radius=1):
    inside = np.hypot(*np.mgrid[-8:9, -8:9]) < 4 * radius
    return vispsy.Stimulus(np.where(inside, target, surround), 4, 100, targets={"disc": inside})


def subtract(stimulus, share=0.1):
    return stimulus.luminance - share * stimulus.luminance[0, 0]


class Plain:
    def __init__(self, share=0.1):
        self.share = share

    def predict(self, stimulus):
        return subtract(stimulus, self.share)


@pytest.fixture
def frame():
    rows = product([1, 2, 3], [30.5, 50, 70], [10, 40, 90])
    table = pd.DataFrame(rows, columns=["who", "lum", "ground"])
    return table.assign(match=table.lum - 0.4 * table.ground + table.who)


def benchmark(frame, **keys):
    parameters = {"target": {"column": "lum"}, "surround": {"column": "ground"}}
    usual = {"task": "match", "observer": "who", "response": "match", "parameters": parameters}
    return vispsy.benchmark(frame, **usual | {"stimulus": disc, "simulated": True} | keys)


def test_a_frame_a_mapping_and_a_file_give_one_benchmark(frame):
    frame.to_csv("trials.csv", index=False)
    others = [frame.to_dict("list"), frame.set_index("who"), frame.to_records(), "trials.csv"]
    for other in others:
        pd.testing.assert_frame_equal(benchmark(other).conditions, benchmark(frame).conditions)
    assert benchmark(frame).conditions["observed"][0] == pytest.approx(30.5 - 4 + 2)


@pytest.mark.parametrize("model", [subtract, Plain, Plain()])
def test_any_kind_of_model_is_fitted_and_stays_labelled(frame, model):
    data = benchmark(frame)
    fit = vispsy.fit(data, model, {"share": (0, 1)}, starts=2, jobs=1)
    assert fit.model.share == pytest.approx(0.4, abs=0.005)
    result = vispsy.score(data, {"before": model, "after": fit.model}, jobs=1)
    assert result.scores[["model", "in_sample"]].to_numpy().tolist() == [
        ["after", True],
        ["before", False],
    ]
    assert fit.plot().axes
    assert result.plot().axes
    assert not list(Path().iterdir())
    saved = pd.read_csv(result.save("out") / "scores.csv")
    assert saved["r"].tolist() == pytest.approx(result.scores["r"].tolist())


def test_two_models_of_one_class_get_a_label_each(frame):
    result = vispsy.score(benchmark(frame), [Plain(0.4), Plain(0)], jobs=1)
    assert result.scores["model"].tolist() == ["Plain", "Plain-2"]


def test_text_stays_text_in_a_notebook(frame):
    shown = vispsy.score(benchmark(frame, title="<b>"), {"<i>": subtract}, jobs=1)._repr_html_()
    assert "&lt;i&gt;" in shown
    assert "<i>" not in shown
    assert "<b>" not in shown


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"task": "mach"}, "Did you mean 'match'"),
        ({"respons": "x"}, "benchmark: respons: there is no such key"),
        ({"response": "mach"}, "unknown column 'mach'"),
        ({"parameters": {"surround": {"column": "ground"}}}, "needs a value for target"),
        ({"stimulus": lambda target, surround: 1 / 0}, "ZeroDivisionError at .*line"),
        ({"stimulus": lambda target, surround: np.ones(3)}, "returned ndarray"),
        ({"task": "setting"}, "a setting needs first, the standard"),
    ],
)
def test_a_mistake_is_named(frame, keys, message):
    with pytest.raises(InputError, match=message):
        benchmark(frame, **keys)


def test_a_bad_cell_is_named_by_its_row(frame):
    with pytest.raises(InputError, match="the DataFrame, row 4: match 'x'"):
        benchmark(frame.assign(match=[*frame["match"][:4], "x", *frame["match"][5:]]))


def test_a_built_in_benchmark_takes_its_settings_and_no_others():
    assert len(vispsy.benchmark("white-noise", samples=1).conditions) == 21
    with pytest.raises(InputError, match="Did you mean 'samples'"):
        vispsy.benchmark("white-noise", sample=1)


def test_a_psychometric_function_is_recovered_from_counts():
    levels = np.linspace(-3, 5, 9)
    correct = np.rint(2000 * (0.5 + 0.5 * ndtr(levels - 1)))
    curve = vispsy.fit_psychometric(levels, correct, 2000, guess=0.5)
    assert curve.interval[0] < 1 < curve.interval[1] < 1.1
    assert curve(curve.threshold) == pytest.approx(0.75, abs=0.01)
    assert pd.read_csv(curve.save("out") / "psychometric.csv")["trials"].item() == 18000
    with pytest.raises(InputError, match="whole counts"):
        vispsy.fit_psychometric(levels, correct / 2000, 2000, guess=0.5)


def test_from_readings_to_a_score_without_a_file_of_the_users():
    drive = np.linspace(0, 1, 18)
    geometry = {"pixels": (640, 480), "width_cm": 60, "distance_cm": 57}
    display = vispsy.calibrate({"drive": drive, "luminance": true_curve(drive)}, **geometry)
    assert display.luminance[128] == pytest.approx(true_curve(128 / 255), rel=0.005)
    assert not vispsy.calibrate({"drive": drive, "luminance": 1 + 50 * drive}, verify=display).holds

    def patch(luminance=50.0, ground=50.0, ppd=32.0):
        return vispsy.stimuli.make("patch", target=luminance, mean=ground, size=3, ppd=ppd)

    protocol = {
        "procedure": "adjustment",
        "judgement": "brightness",
        "instructions": "Match.",
        "targets": ["target", "target"],
        "repeats": 2,
        "background": 50,
        "stimulus": {"generator": patch},
        "comparison": {"generator": patch},
        "factors": {"ground": np.array([20, 40, 60, 80])},
        "variable": {"parameter": "luminance", "label": "Match", "unit": "cd/m²"}
        | {"low": 20, "high": 80, "step": 0.1},
    }
    run = vispsy.run(protocol, observer=1, display=display, simulate=SimultaneousContrast())
    assert (run.finished, len(run.trials)) == (True, 8)
    assert vispsy.score(run, SimultaneousContrast(), jobs=1).scores["rmse"].item() < 0.06
    assert run.plot().axes

    exported = vispsy.export_stimuli(patch, "set", cross={"ground": [10, 20]}, display=display)
    assert exported.manifest["ground"].tolist() == [10, 20]
    assert [each.ppd for each in exported.stimuli.values()] == [display.ppd] * 2


def test_claims_come_as_a_table():
    result = vispsy.replicate("on-off", jobs=1)
    assert result.claims["holds"].any()
    assert result.plot().axes
