import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import vispsy
from tests.fitting.examples import ITEMS, Decay, decays, fitted
from tests.lab.examples import SimultaneousContrast, true_curve, write_protocol
from tests.scoring.studies import scored
from vispsy import InputError

USERS = {
    "font.size": 11,
    "font.family": "serif",
    "figure.figsize": (9, 5),
    "axes.prop_cycle": matplotlib.cycler(color=["#123456", "#654321"]),
}


def curve():
    return vispsy.fit_psychometric([1, 2, 3, 4, 5], [41, 48, 62, 74, 78], trials=80, guess=0.5)


def calibration(**keys):
    drive = np.linspace(0, 1, 18)
    readings = {"drive": drive, "luminance": true_curve(drive)}
    return vispsy.calibrate(readings, pixels=(640, 480), width_cm=30, distance_cm=60, **keys)


def scores(*names):
    return scored([decays(name=name) for name in names], {"a": Decay(6, 3).at(ITEMS), "b": ITEMS})


RESULTS = {
    "scores": lambda: scores("one"),
    "several scores": lambda: scores("one", "two"),
    "fit": fitted,
    "benchmark": lambda: vispsy.benchmark("foley1994"),
    "curve": curve,
    "calibration": calibration,
    "verification": lambda: calibration(verify=calibration()),
    "set": lambda: vispsy.export_stimuli("patch", "set", cross={"target": [10, 20]}),
    "preview": lambda: vispsy.preview(write_protocol("p.toml")),
    "run": lambda: vispsy.run(
        write_protocol("p.toml"), observer=1, simulate=SimultaneousContrast()
    ),
    "claims": lambda: vispsy.replicate(["irradiation", "on-off"], jobs=1),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_plot_takes_a_size_the_users_style_or_a_place(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = RESULTS[name]()
    assert tuple(result.plot(size=(8, 4)).get_size_inches()) == (8, 4)
    with matplotlib.rc_context(USERS):
        own = result.plot()
    assert tuple(own.get_size_inches()) == (9, 5)
    label = own.axes[0].xaxis.label
    assert (label.get_size(), label.get_family()) == (11, ["serif"])

    figure = Figure(figsize=(14, 5))
    place, other = figure.subplots(1, 2, width_ratios=(4, 1))
    other.plot([1, 2], label="mine")
    before = other.get_position().bounds, place.get_position().bounds
    assert result.plot(ax=place) is figure
    figure.draw_without_rendering()
    assert (other.get_position().bounds, place.get_position().bounds) == before
    assert (figure.axes, figure.legends, figure.texts) == ([place, other], [], [])
    assert other.get_legend() is None
    panels = place.child_axes or [place]
    assert len(panels) == len(own.axes)
    for panel in panels:
        assert panel.has_data()
        assert place.bbox.padded(1).count_contains(panel.bbox.corners()) == 4
        assert panel.bbox.count_overlaps([each.bbox for each in panels]) == 1


def test_a_plot_has_the_users_colours_and_a_saved_figure_does_not(tmp_path):
    result = curve()
    result.save(tmp_path / "plain")
    with matplotlib.rc_context(USERS):
        assert result.plot().axes[0].lines[0].get_color() == "#123456"
        result.save(tmp_path / "styled")
    plain, styled = (tmp_path / each / "psychometric.png" for each in ("plain", "styled"))
    assert plain.read_bytes() == styled.read_bytes()


def test_each_panel_may_have_its_own_axes():
    data, figure = vispsy.benchmark("foley1994"), Figure()
    panels = figure.subplots(3, sharey=True)
    data.plot(ax=panels)
    assert [each.get_title().split()[-1] for each in panels] == ["0", "45", "90"]
    assert [each.get_legend() is not None for each in panels] == [True, False, False]
    with pytest.raises(InputError, match="3 panels, and ax has 2"):
        data.plot(ax=panels[:2])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ax": Figure().subplots(), "size": (3, 2)}, "not both"),
        ({"ax": Figure()}, "not Figure"),
        ({"ax": []}, "must be a matplotlib Axes"),
        ({"size": 3}, "width, height"),
        ({"size": (3, 0)}, "width, height"),
    ],
)
def test_a_wrong_place_or_size_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        curve().plot(**keys)


def test_a_dollar_in_the_data_is_no_mathematics_but_the_users_own_is():
    frame = pd.DataFrame({"price": [1, 2, 3], "y": [1.0, 2.0, 4.0]})
    data = vispsy.benchmark(
        frame,
        task="match",
        response="y",
        conditions={"price": "price"},
        labels={"price": r"$\nope$"},
    )
    figure = Figure()
    axes = figure.subplots()
    axes.set_title(r"$\sigma$")
    data.plot(ax=axes).draw_without_rendering()
    parsed = {t.get_text(): t.get_parse_math() for t in axes.findobj(Text) if "$" in t.get_text()}
    assert parsed == {r"$\sigma$": True, r"$\nope$": False}
    with pytest.raises(InputError, match="names no stimulus"):
        data.stimulus(0)


@pytest.fixture(scope="module")
def white_noise():
    return vispsy.benchmark("white-noise", samples=1)


def test_a_condition_gives_its_stimulus_by_row_or_by_values(white_noise):
    wanted = {"grating_frequency": 0.4, "noise_frequency": 3}
    (row,) = white_noise.conditions.query("grating_frequency == 0.4 and noise_frequency == 3").index
    stimulus = white_noise.stimulus(**wanted)
    assert wanted.items() <= stimulus.parameters.items()
    assert white_noise.stimulus(row).checksum == stimulus.checksum
    sides = {name: each.parameters["bar"] for name, each in white_noise.stimuli(row).items()}
    assert sides == {"bar=dark": "dark", "bar=light": "light"}


@pytest.mark.parametrize(
    ("row", "columns", "message"),
    [
        (21, {}, "from 0 to 20"),
        (0, {"noise_frequency": 3}, "either a row"),
        (None, {"noise_frequency": 3}, "3 conditions .* differ in grating_frequency"),
        (None, {"grating_frequency": 7}, "Give one of: 0.2, 0.4, 0.8"),
        (None, {"noise": 3}, "noise_frequency"),
    ],
)
def test_no_condition_or_several_are_refused(white_noise, row, columns, message):
    with pytest.raises(InputError, match=message):
        white_noise.stimulus(row, **columns)


def test_a_threshold_has_two_intervals_and_a_contrast_match_has_its_standard():
    test, reference = vispsy.benchmark("foley1994").stimuli(5).values()
    assert test.parameters["test_contrast"] > reference.parameters["test_contrast"] == 0
    assert test.parameters["masker_contrast"] == reference.parameters["masker_contrast"] > 0
    matches = vispsy.benchmark("georgeson-sullivan1975")
    standard = matches.conditions["standard"][0] / 100
    assert matches.stimuli(0)["standard"].parameters["contrast"] == pytest.approx(standard)
