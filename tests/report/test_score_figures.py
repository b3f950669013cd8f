from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import vispsy
from tests.lab.examples import DETECTION, MATCHING, SimultaneousContrast, write_protocol
from vispsy.replication.study import Curves, Drawing
from vispsy.report.claim_figures import picture
from vispsy.report.score_figures import data_figure, opening_figure
from vispsy.report.worst_conditions import worst_conditions
from vispsy.scoring.scores import ranking


def square(level=50.0):
    mask = np.zeros((16, 16), bool)
    mask[4:12, 4:12] = True
    return vispsy.Stimulus(np.where(mask, level, 20.0), 8, 100, targets={"square": mask})


def squares(count=6, **keys):
    levels = np.linspace(30, 80, count)
    frame = pd.DataFrame({"bar_level": levels, "y": levels})
    parameters = {"level": {"column": "bar_level"}}
    keys = {"task": "match", "response": "y", "stimulus": square, "parameters": parameters} | keys
    return vispsy.benchmark(frame, **keys)._built


def scored_with(benchmark, errors=0.0, residual=np.nan):
    observed = benchmark.conditions["observed"].to_numpy()
    noise = np.random.default_rng(0).normal(0, observed.std(), len(observed))
    scored = ranking.score(benchmark, {"poor": observed + noise, "good": observed + errors})
    own = scored.predictions["model"] == "good"
    scored.predictions.loc[own, "residual"] = residual
    return scored


def without_axis(benchmark):
    return replace(benchmark, axes=replace(benchmark.axes, x=None))


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def point_names(figure, panel=0):
    figure.draw_without_rendering()
    return [text.get_text() for text in figure.axes[panel].texts if text.get_visible()]


def strips(scored, model):
    (block,) = worst_conditions(scored, model, "good")
    block.figure.draw_without_rendering()
    return block.figure.subfigs


def levels(scored):
    return [each.axes[0].images[0].get_array().max() for each in strips(scored, Recorder())]


@dataclass(frozen=True)
class Recorder:
    surround: float | None = None
    takes_surround = True

    def predict(self, stimulus):
        return stimulus.luminance + (self.surround or 0)


def test_all_points_are_named_if_there_is_room_and_otherwise_the_furthest():
    assert len(point_names(data_figure(scored_with(without_axis(squares()))))) == 6
    errors = np.where(np.arange(101) == 40, 15, 0)
    figure = data_figure(scored_with(without_axis(squares(101)), errors))
    names = point_names(figure)
    assert names[0] == "Level 50"
    assert len(names) <= 5
    assert figure.axes[0].get_xlabel() == "Model's readout (its own units)"


def test_a_legend_lists_what_any_panel_draws_and_nothing_else():
    benchmark = vispsy.benchmark("foley1994")._built
    table = benchmark.conditions
    last = replace(benchmark, conditions=table.assign(scored=table.index < len(table) - 1))
    readouts = {"seen": table["observed"].to_numpy(), "blind": np.full(len(table), np.inf)}
    assert legend(data_figure(ranking.score(last, readouts))) == ["seen", "Observers", "Not scored"]


@pytest.mark.parametrize(
    ("name", "panels"), [("foley1994", 3), ("kim2013", 1), ("murray2020", 1), ("rhs2007", 1)]
)
def test_the_opening_has_a_stimulus_and_the_best_model_alone(name, panels):
    benchmark = vispsy.benchmark(name)._built
    figure = opening_figure(scored_with(benchmark))
    assert [bool(axes.images) for axes in figure.axes] == [True] + [False] * panels
    assert [label for label in legend(figure) if label in ("good", "poor")] == ["good"]
    bare = opening_figure(ranking.score(replace(benchmark, predict=None, examples={}), {}))
    assert not any(axes.images for axes in bare.axes)
    assert "Observers" in legend(bare)


def test_the_worst_go_by_residual_then_by_error_and_must_be_scored():
    errors = np.array([0, 9, 0, -5, 0, 0.0])
    benchmark = squares(link="none")
    assert levels(scored_with(benchmark, errors))[:2] == [40, 60]
    residual = [np.nan, np.nan, 1, np.nan, -3, np.nan]
    assert levels(scored_with(benchmark, errors, residual)) == [70, 50, 40]
    assert levels(scored_with(benchmark, [0, 0, 0, 0, 0, np.inf], residual)) == [80, 70, 50]
    fewer = replace(benchmark, conditions=benchmark.conditions.assign(scored=errors != 9))
    assert 40 not in levels(scored_with(fewer, errors))


def test_the_maps_are_of_the_model_as_the_readout_asks_it():
    benchmark = squares(link="none")
    benchmark = replace(benchmark, predict=replace(benchmark.predict, surround=7.0))
    worst, *_ = strips(scored_with(benchmark, [0, 9, 0, 0, 0, 0]), Recorder())
    stimulus, response = worst.axes
    assert response.images[0].get_array().max() == 47
    assert worst.texts[0].get_text().endswith("People: 40; good: 49")
    outline = np.vstack([path.vertices for path in stimulus.collections[0].get_paths()])
    assert (outline.min(), outline.max()) == pytest.approx((0.5, 1.5))


def test_a_model_that_fails_gives_the_stimuli_alone():
    broken = SimpleNamespace(predict=lambda stimulus: 1 / 0)
    assert [len(each.axes) for each in strips(scored_with(squares()), broken)] == [1, 1, 1]


def test_images_come_with_their_reference_and_a_metric_has_no_map(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # Points are named by their paths, and long ones may not fit.
    for level in range(100, 150, 10):
        Image.new("L", (16, 16), level).save(tmp_path / f"{level}.png")
    frame = pd.DataFrame({"b": [f"{n}.png" for n in range(110, 150, 10)]})
    data = vispsy.benchmark(
        frame.assign(a="100.png", mos=[4, 3, 2.5, 1]),
        task="quality",
        response="mos",
        stimulus="image",
        parameters={"ppd": 8},
        first={"path": {"column": "a"}},
        second={"path": {"column": "b"}},
    )
    pictures = data.stimuli(0)
    assert pictures["image"].luminance.mean() > pictures["reference"].luminance.mean()
    scored = scored_with(data._built)
    worst, *_ = strips(scored, vispsy.models.make("psnr"))
    assert [axes.get_title() for axes in worst.axes] == ["image", "reference"]
    assert len(point_names(opening_figure(scored), 1)) == 4


@pytest.mark.parametrize(
    ("text", "factors", "model", "label", "titles"),
    [
        (MATCHING, "{ dark = [10, 20, 30, 60] }", SimultaneousContrast(), "Dark (cd/m²)", 2),
        (DETECTION, "{ test_frequency = [1, 2, 3, 4] }", "dn", "Test frequency (c/deg)", 4),
    ],
    ids=["matching", "detection"],
)
def test_a_run_has_units_on_its_axis_and_its_worst_conditions(
    text, factors, model, label, titles, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    model = vispsy.models.make(model) if isinstance(model, str) else model
    run = vispsy.run(write_protocol("p.toml", text, factors=factors), observer=1, simulate=model)
    scored = scored_with(vispsy.benchmark(run)._built)
    assert data_figure(scored).axes[0].get_xlabel() == label
    assert [len(each.axes) for each in strips(scored, model)] == [titles] * 3


def test_rows_of_different_lengths_are_laid_out_without_overlap():
    curves = Curves("Title", "x", "y", {"a": ([1, 2], [1, 2000])})
    figure = picture(Drawing("name", "", [[curves] * n for n in (5, 3, 4)])).figure
    figure.draw_without_rendering()
    boxes = [axes.get_tightbbox() for axes in figure.axes]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 12
