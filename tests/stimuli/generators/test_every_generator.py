import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from vispsy import InputError, stimuli

DOCS = Path(__file__).parents[3] / "docs"
CASES = [
    *((name, {}) for name in stimuli.names() if name != "image"),
    ("crispening", {"luminances": [1, 2.5, 70], "surround": "salt-and-pepper", "grain": 0.1}),
    ("white", {"swap_sides": True, "bars_between": 2, "ppd": 41.7}),
    ("irradiation", {"dimensions": 1}),
    ("stimupy", {"name": "noises.whites.white", "options": {"visual_size": [1, 2]}, "seed": 3}),
]


@pytest.mark.parametrize(("name", "parameters"), CASES)
def test_parameters_redraw_the_image_from_json_or_from_text(name, parameters):
    drawn = stimuli.make(name, **parameters)
    from_json = json.loads(json.dumps(drawn.parameters))
    as_text = {key: str(value) for key, value in drawn.parameters.items()}
    as_cells = {key: np.nan if value is None else value for key, value in from_json.items()}
    for form in (from_json, as_text, as_cells):
        again = stimuli.make(name, **form)
        assert np.array_equal(again.luminance, drawn.luminance)
        assert again.parameters == drawn.parameters


@pytest.mark.parametrize(
    "name", sorted(set(stimuli.names()) - {"stimupy", "side-by-side", "image", "modelfest-pattern"})
)
@settings(max_examples=15)
@given(data=st.data())
def test_any_number_gives_a_displayable_image_or_a_clear_refusal(name, data):
    defaults = stimuli.make(name, ppd=24).parameters
    key = data.draw(st.sampled_from([k for k, v in defaults.items() if type(v) in (int, float)]))
    value = data.draw(st.sampled_from([-1, 0, 1e-9, 0.03, 0.5, 1, 2, 7, 1e9]))
    try:
        stimulus = stimuli.make(name, **defaults | {key: value})
    except InputError:
        return
    assert 0 <= stimulus.luminance.min() <= stimulus.luminance.max() <= stimulus.white
    if stimulus.percept and stimulus.percept.looks:
        assert {stimulus.percept.target, stimulus.percept.than} <= set(stimulus.targets)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("white", {"bar_width": 0.02}, "bar_width.*Nyquist"),
        ("white", {"bar_width": 2}, "do not fit.*bar_width"),
        ("white", {"target_height": 7}, "do not fit.*target_height"),
        ("white", {"target_on_dark": 101}, "target_on_dark=101.*above white"),
        ("white", {"target_on_light": -1}, "target_on_light=-1"),
        ("white", {"dark": 90}, "dark=90 is above light"),
        ("white", {"size": 300}, "size.*over the limit"),
        ("dungeon", {"size": 200}, "size.*over the limit"),
        ("simultaneous-contrast", {"target_size": 3.2}, "do not fit.*target_size"),
        ("checkerboard", {"check_size": 2}, "do not fit.*check_size"),
        ("dungeon", {"target_cells": 17}, "do not fit.*target_cells"),
        ("hong-shevell", {"rings": 5}, "do not fit.*rings"),
        ("hong-shevell", {"target_ring": 5}, "target_ring=5"),
        ("luminance-gradient", {"separation": 6}, "do not fit.*separation"),
        ("chevreul", {"bands": 11}, "do not fit.*bands"),
        ("chevreul", {"null_ramp": 80}, "outside 0 to white.*null_ramp"),
        ("grating-induction", {"frequency": 17}, "frequency.*Nyquist"),
        ("grating-induction", {"bar": 80, "null_contrast": -0.3}, "null_contrast"),
        ("poggendorff", {"offset": 4}, "do not fit.*offset"),
        ("tilt", {"orthogonal_contrast": 0.6}, "outside 0 to white.*orthogonal_contrast"),
        ("tilt", {"ppd": 5}, "frequency.*Nyquist"),
        ("crispening", {"width": 20}, "do not fit.*raise width"),
        ("crispening", {"luminances": "1, 80"}, "luminances=80"),
        ("crispening", {"luminances": "1, bright"}, "luminances="),
        ("crispening", {"surround": "salt-and-pepper", "mean": 0.1}, "mean=0.1"),
        ("irradiation", {"dark_size": 8}, "do not fit.*dark_size"),
        ("on-off", {"centre": 120}, "centre=120"),
        ("patch", {"surround": "checkerboard", "mean": 80}, "mean or contrast"),
        ("gabor-masker", {"test_frequency": 16}, "test_frequency.*Nyquist"),
        ("gabor-masker", {"masker_frequency": 20}, "masker_frequency.*Nyquist"),
        ("gabor-masker", {"masker": "noise", "masker_frequency": 12}, "masker_band.*Nyquist"),
        ("gabor-masker", {"masker": "noise", "masker_frequency": 0.1}, "noise band"),
        ("gabor-masker", {"test_sigma": 1.1}, "do not fit.*test_sigma"),
        ("gabor-masker", {"test_contrast": 0.9}, "outside 0 to white.*test_contrast"),
    ],
)
def test_what_cannot_be_drawn_is_refused_by_name(name, parameters, message):
    with pytest.raises(InputError, match=message):
        stimuli.make(name, **parameters)


def test_the_gallery_shows_every_generator(tmp_path):
    runpy.run_path(str(DOCS / "draw_gallery.py"))["draw_gallery"](tmp_path)
    page = (DOCS / "gallery.md").read_text(encoding="utf-8")
    for name in stimuli.names():
        picture = f"images/gallery/{name}.png"
        assert (tmp_path / picture).is_file()
        assert picture in page, "Run python docs/draw_gallery.py"
        assert (DOCS / picture).is_file()
