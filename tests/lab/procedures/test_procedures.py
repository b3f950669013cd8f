"""Each recipe of docs/methods.md: sat by a model, resumed, and scored against that model."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vispsy
from tests.lab.examples import SimultaneousContrast, rows, untimed, write_display, write_protocol
from tests.scoring.data_sets.test_runs import cut, edit_record
from tests.scoring.examples import run_benchmarks
from vispsy._shared.recipes import read_recipe, read_toml
from vispsy.lab.methods.adaptive import UpDown, tracked
from vispsy.lab.protocol.plan import plan_trials
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.protocol.variable import UpDownRule
from vispsy.report import score_report
from vispsy.scoring.scores import ranking

PAGE = (Path(__file__).parents[3] / "docs" / "methods.md").read_text(encoding="utf-8")
NAMES = ("constant", "up-down", "yes-no", "rating", "triads", "pairs")
RECIPES = dict(zip(NAMES, re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL), strict=True))
SMALL = {
    "constant": {"factors": "{ dark = [20, 50] }", "repeats": 6},
    "up-down": {"factors": "{ test_frequency = [1, 2] }"},
    "yes-no": {"factors": "{}"},
    "rating": {"repeats": 3},
    "triads": {"levels": "[5, 15, 25, 45, 55, 80]", "simulated_noise": 7},
    "pairs": {"levels": "[20, 30, 45, 60]", "simulated_noise": 7},
}


def model_for(name):
    detects = name in ("up-down", "yes-no")
    return vispsy.models.make("contrast-energy") if detects else SimultaneousContrast()


def recipe(name, **changes):
    return write_protocol(f"{name}.toml", RECIPES[name], ppd=10, **SMALL[name] | changes)


def stop(folder, trials):
    cut(folder, trials)
    protocol = read_recipe(next(Path().glob("*.toml")), Protocol)
    edit_record(folder, lambda run: run.update(planned_trials=len(plan_trials(protocol, "1", 0))))


@pytest.mark.parametrize("name", NAMES)
def test_a_model_is_recovered_and_a_run_resumes(cli, name):
    model, protocol = model_for(name), recipe(name)
    whole = vispsy.run(protocol, observer=1, simulate=model, out="whole")
    stop(Path(shutil.copytree("whole", "r")), len(rows("whole")) - 9)
    vispsy.run("r", simulate=model)
    assert untimed("r") == untimed("whole")
    last = whole.trials.iloc[-1]
    assert vispsy.stimuli.make(last["generator"], **last["parameters"]).checksum == last["checksum"]

    (benchmark,) = run_benchmarks([whole.folder])
    scored = benchmark.conditions.query("scored")
    predicted = benchmark.predict(model, scored)
    if name == "rating":
        assert np.corrcoef(predicted, scored["observed"])[0, 1] > 0.95
    else:
        assert len(scored) == {"yes-no": 3, "triads": 4, "pairs": 6}.get(name, 2)
        widest = {"constant": 2.5, "up-down": 4, "yes-no": 1, "triads": 0.08, "pairs": 0.3}[name]
        assert predicted == pytest.approx(scored["observed"], abs=widest)
    if name in ("yes-no", "pairs"):
        file, column = ("detection", "criterion") if name == "yes-no" else ("scales", "noise")
        score_report.write_tables(Path(), [ranking.score(benchmark, {})])
        written = pd.read_csv(f"{file}.csv")[column]
        assert written.tolist() == pytest.approx(whole.results[column].tolist())
    assert {"condition 1", "instructions", "end"} <= set(
        vispsy.preview(protocol, display=write_display("d.json")).screens
    )


def own(test_contrast=0.1, luminance=40.0, dark=40.0, light=0, size=0, ppd=10.0, seed=0):
    image = np.random.default_rng(seed).normal(dark, 0.2, (12, 12))
    patch = np.pad(np.ones((4, 4), dtype=bool), 4)
    image[patch] += 2 + luminance**2 / 70 * (1 + 3 * test_contrast) - dark
    return vispsy.Stimulus(image, ppd, 200, targets={"patch": patch})


@pytest.mark.parametrize("name", ["up-down", "yes-no", "rating", "triads", "pairs"])
def test_ones_own_generator_in_fresh_noise_is_carried(cli, name):
    few = {"up-down": {"repeats": 40, "factors": "{}"}, "yes-no": {"repeats": 4}}
    keys = read_toml(recipe(name, **few.get(name, {"repeats": 4})))
    keys |= {"stimulus": {"generator": own}, "noise": "fresh"}
    if name == "up-down":
        keys["up_down"] = {"down": 2, "reversals": 4, "discard": 0, "steps": [8]}
    model = model_for(name)
    (benchmark,) = run_benchmarks([vispsy.run(keys, observer=1, simulate=model).folder])
    assert np.isfinite(benchmark.predict(model, benchmark.conditions)).all()


def test_a_staircase_follows_its_rule(cli):
    rule = "{ down = 2, start = -20.0, steps = [8.0, 4.0, 2.0], reversals = 5, discard = 1 }"
    staircase, shown = UpDown(read_recipe(recipe("up-down", up_down=rule), Protocol)), []
    for outcome in map(int, "11110101101101"):
        if not staircase.is_done:
            shown.append(staircase.next_value())
            staircase.update(shown[-1], outcome)
    assert shown == [-20, -20, -28, -28, -36, -32, -32, -28, -28, -30, -28, -28, -30]
    assert staircase.reversals == [-36, -28, -30, -28, -30]
    assert staircase.estimate() == (-29, 0)
    rules = [UpDownRule(down=down, up=up) for down, up in ((2, 1), (3, 1), (2, 2), (1, 2))]
    assert list(map(tracked, rules)) == pytest.approx([0.7071, 0.7937, 0.5, 0.2929], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("constant", {"method": '"quest+"'}, "levels are for constant stimuli"),
        ("constant", {"method": '"updown"'}, "Did you mean 'up-down'"),
        ("constant", {"feedback": "true"}, "a choice has a right answer only"),
        ("up-down", {"method": '"constant"'}, "variable.levels: give"),
        ("up-down", {"up_down": "{ down = 1 }"}, "tracks chance"),
        ("up-down", {"up_down": "{ down = 2, steps = [1.5] }"}, "multiple of variable.step"),
        ("up-down", {"repeats": 10}, "12 reversals take at least"),
        (
            "up-down",
            {"noise": '"fresh"', "stimulus": '{ generator = "gabor-masker", seed = 1 }'},
            "no seed",
        ),
        ("yes-no", {"repeats": 5}, "even number"),
        ("yes-no", {"keys": '{ yes = "left" }'}, "both yes and no"),
        ("yes-no", {"keys": '{ yes = "é" }'}, "there is no key"),
        ("rating", {"judgement": '"alignment"'}, "It takes: brightness, contrast, size"),
        ("triads", {"repeats": 9000}, "over the limit"),
        ("pairs", {"blocked": '"surround"'}, "share trials"),
    ],
)
def test_mistakes_are_named(cli, name, changes, reason):
    assert reason in cli("run", recipe(name, **changes), "--preview").refusal()
