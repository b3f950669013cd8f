"""A real PsychoPy window on an X server, driven by real key presses."""

import json
import time

import numpy as np
import pandas as pd
import pytest

from tests.lab import examples
from tests.lab.examples import DETECTION, SHIPPED, redrawn, rows, write_display, write_protocol
from tests.lab.screen.x_server import x_server
from vispsy.lab.display.profile import load_display

WAIVERS = ("--waive", "ramp", "--waive", "refresh")  # Xvfb has neither.
DISPLAY = examples.display()


@pytest.fixture(scope="module")
def screen(tmp_path_factory):
    with x_server(tmp_path_factory.mktemp("screen"), (640, 480)) as screen:
        write_display(screen.folder / "display.json")
        yield screen
        screen.start("network_uses")
        assert screen.result() == []


def run(screen, protocol, folder, *options):
    options = options or ("--display", "display.json", *WAIVERS)
    screen.vispsy("run", protocol, "--observer", "007", "--out", folder, *options)


def assert_shows(screen, levels, tmp_path):
    np.save(tmp_path / "levels.npy", levels)
    screen.start(f"show({str(tmp_path / 'levels.npy')!r}, {screen.bits})")
    screen.wait_until(lambda: (screen.centre(levels.shape) == levels).all())
    screen.press("space")
    assert screen.result() is True


@pytest.mark.parametrize("shape", [(101, 77), (64, 50), (1, 301), (480, 639)])
def test_the_screen_holds_exactly_the_levels_given(screen, shape, tmp_path):
    assert_shows(screen, np.random.default_rng(0).integers(256, size=shape, dtype="u2"), tmp_path)


def test_a_retina_screen_is_drawn_in_its_own_pixels(screen, tmp_path):
    levels = np.random.default_rng(1).integers(256, size=(101, 77), dtype="u2")
    np.save(tmp_path / "levels.npy", levels)
    screen.start(f"as_retina({str(tmp_path / 'levels.npy')!r})")
    screen.wait_until(lambda: (screen.centre(levels.shape) == levels).all())
    screen.press("space")
    assert screen.result() is True


@pytest.mark.parametrize("layout", ["fr", "cz", "us"])
def test_digits_are_found_by_their_place_on_any_layout(screen, layout):
    screen.layout(layout)
    screen.start("digits_pressed()")
    screen.wait_until(lambda: (screen.centre((2, 2)) == 255).all())
    # By key code: the top row; its 1 with a Shift that comes up first; and the pad's 1 and 2.
    screen.press(*map(str, range(10, 20)))
    screen.do("keydown 50 keydown 10 keyup 50 keyup 10 keydown 50 key 10 keyup 50 key 87 88 space")
    assert screen.result() == "1234567890" + "11" + "12"


def test_held_keys_and_the_mouse(screen, tmp_path):
    folder, flips = tmp_path / "r", tmp_path / "r" / "flips.csv"
    protocol = write_protocol(tmp_path / "p.toml", practice=0, step=0.01)
    options = ("--display", "display.json", *WAIVERS, "--photodiode", "bottom-left")
    run(screen, protocol, folder, *options)

    def trial(number, action, pressing=()):
        screen.wait_until(lambda: screen.levels()[-1, 0, 0] == 255, pressing)
        time.sleep(0.2)
        screen.do(action)
        screen.wait_until(lambda: len(rows(folder)) == number)
        return float(rows(folder)[-1]["value"]), float(rows(folder)[-1]["start"])

    value, start = trial(1, "keydown Down sleep 2 keyup Down keydown Return", ["space"])
    assert value <= max(start - 0.3, 20)
    time.sleep(2)  # X repeats the Return that is still down.
    assert len(rows(folder)) == 1
    value, start = trial(2, "keyup Return click 4 click 4 click 5 key Return")
    assert value == pytest.approx(start + 0.2)
    value, start = trial(3, "mousedown 1 mousemove_relative -- 0 -48 mouseup 1 key Return")
    assert value == pytest.approx(min(start + 4, 60), abs=0.02)
    screen.press("Escape")
    screen.result()
    log = pd.read_csv(flips)
    assert log["time"].is_monotonic_increasing
    assert (log["patch"] == (log["shown"] == "stimulus")).all()
    first = log.query("trial == 1 and patch == 1").index
    on_screen = log["time"][first[-1] + 1] - log["time"][first[0]]
    assert on_screen == pytest.approx(float(rows(folder)[0]["duration"]), abs=1e-3)


def test_ten_bits_on_a_screen_of_odd_size(tmp_path):
    with x_server(tmp_path, (161, 121), bits=10) as screen:
        levels = np.random.default_rng(0).permutation(np.arange(2048, dtype="u2") % 1024)
        assert_shows(screen, levels.reshape(32, 64), tmp_path)


@pytest.mark.parametrize("name", SHIPPED)
def test_every_shipped_protocol_runs(screen, name, tmp_path):
    text = SHIPPED[name].read_text(encoding="utf-8")
    # Fewer repeats and a shorter fixation leave the trials themselves as they are.
    brief = {"repeats": 1, "fixation": 0.05, "adaptation": 0}
    pilot = ["--pilot"] * (name == "edges-in-noise")  # It needs more light than the profile has.
    run(screen, write_protocol(tmp_path / "p.toml", text, **brief), tmp_path / "r", *pilot)
    keys = ["space", "shift+Up", "Return", "Return", *["Left"] * ('"adjustment"' not in text)]
    screen.wait_until(lambda: len(rows(tmp_path / "r")) >= 1, pressing=keys)
    screen.press("Escape")
    status, printed = screen.result()
    assert (status, "Stopped with" in printed) == (0, True)
    first = rows(tmp_path / "r")[0]
    assert (first["observer"], first["origin"]) == ("007", "un" * len(pilot) + "calibrated")
    assert redrawn(first).checksum == first["checksum"]
    assert float(first["duration"]) > 0


def settled_frame(screen, shape):
    """Wait until something other than the background and a cross has stood still."""
    seen = [None]

    def is_settled():
        before, seen[0] = seen[0], screen.centre(shape)
        return np.array_equal(before, seen[0]) and seen[0].min() > 0 and np.ptp(seen[0]) > 20

    screen.wait_until(is_settled, pressing=["space"])
    return seen[0]


@pytest.mark.parametrize("dither", ["false", "true"])
def test_the_screen_shows_the_luminance_that_is_recorded(screen, dither, tmp_path):
    stimulus = '{ generator = "white-noise", size = 7.0, grating_frequency = 1.0, bars = 6 }'
    protocol = write_protocol(
        tmp_path / "p.toml",
        stimulus=stimulus,
        targets='["target", "patch"]',
        factors="{}",
        separation=1.08,
        dither=dither,
    )
    run(screen, protocol, tmp_path / "r")
    shape = (176, 255)
    start = settled_frame(screen, shape)
    screen.press("Up", "Up", "Up", "shift+Down")

    def has_darkened():
        now = screen.centre(shape)
        change = DISPLAY.shown(now) - DISPLAY.shown(start)
        return change.any() and change[change != 0].mean() < -1

    screen.wait_until(has_darkened)
    levels, whole = screen.centre(shape), screen.levels()
    screen.press("Return")
    screen.wait_until(lambda: rows(tmp_path / "r"))
    screen.press("Escape")
    screen.result()

    (row,) = rows(tmp_path / "r")
    assert float(row["value"]) == float(row["start"]) - 7 * 0.25
    intended = redrawn(row).luminance
    error = examples.true_curve(levels / 255) - intended
    step = examples.true_curve((levels + 1) / 255) - examples.true_curve(levels / 255)
    assert (np.abs(error) <= step * (1 if dither == "true" else 0.5)).all()
    if dither == "true":
        around = examples.true_curve(whole[:100, :, 0] / 255)
        assert abs(around.mean() - 40) < 0.01 * step.mean()
        assert abs(error.mean()) < 0.01 * step.mean()


def test_a_pilot_is_stopped_resumed_and_finished(screen, tmp_path):
    protocol = write_protocol(tmp_path / "p.toml", DETECTION, repeats=2, practice=1, duration=0.05)
    folder = tmp_path / "r"
    run(screen, protocol, folder, "--pilot")
    screen.wait_until(lambda: len(rows(folder)) >= 2, pressing=["space", "1"])
    screen.press("Escape")
    screen.result()
    before = rows(folder)
    run(screen, protocol, folder, "--pilot")
    screen.wait_until(screen.is_done, pressing=["space", "2"])
    assert "Saved 5 uncalibrated trials" in screen.result()[1]

    after = rows(folder)
    assert after[: len(before)] == before
    assert (after[0]["response"], after[-1]["response"]) == ("first", "second")
    for row in after:
        assert row["outcome"] == str(int((row["response"] == "first") == (row["swap"] == "true")))
        assert min(float(row["duration"]), float(row["reference_duration"])) > 0
        assert row["frames"].isdigit()
        assert row["dropped_frames"].isdigit()
    record = json.loads((folder / "run.json").read_bytes())
    assert [each["first_trial"] for each in record["sittings"]] == [1, len(before) + 1]
    assert "psychopy" in record["sittings"][0]["versions"]


@pytest.mark.parametrize(
    ("profile", "options", "reason"),
    [
        ({}, ["--waive", "refresh"], "gamma ramp"),
        ({}, ["--waive", "ramp"], "--waive refresh"),
        ({"size": (1280, 960)}, WAIVERS, "the screen is 640×480 px"),
        ({}, [*WAIVERS, "--screen", 1], "--screen 1 does not exist: this computer has 1 screen"),
        ({"bits": 10}, WAIVERS, "cannot open a window of 10 bits"),
    ],
)
def test_a_screen_that_is_not_the_profiles_is_refused(screen, profile, options, reason, tmp_path):
    protocol = write_protocol(tmp_path / "p.toml", DETECTION, repeats=1)
    path = write_display(tmp_path / "display.json", **profile)
    run(screen, protocol, tmp_path / "r", "--display", path, *options)
    status, printed = screen.result()
    assert status == 2
    assert reason in printed
    assert not (tmp_path / "r").exists()


def test_typed_readings_make_a_profile(screen, tmp_path):
    geometry = ("--width-cm", 30, "--distance-cm", 60)
    screen.vispsy("calibrate", "--typed", "--levels", 6, *geometry, "--out", tmp_path)

    def saved():
        return sum(path.read_text().count("\n") for path in tmp_path.glob("readings-*.csv"))

    def patch():
        return int(screen.centre((2, 2))[0, 0])

    screen.wait_until(lambda: screen.levels()[0, 0, 0] == 127 and patch() % 51 == 0)
    screen.press("space")
    typed = {}
    for count in range(6):
        screen.wait_until(lambda: patch() not in typed)
        level = patch()
        typed[level] = f"{examples.true_curve(level / 255):.2f}"
        screen.press("9", "BackSpace", *(c.replace(".", "comma") for c in typed[level]), "Return")
        screen.wait_until(lambda count=count: saved() > count + 1)
    assert screen.result()[0] == 0
    profile = load_display(tmp_path)
    assert (profile.width_px, profile.height_px) == (640, 480)
    assert {level: f"{profile.luminance[level]:.2f}" for level in typed} == typed


def test_a_photometer_plugin_makes_a_profile_and_verifies_it(screen, tmp_path):
    screen.start(f"plug_in_photometer({str(screen.folder / 'Xvfb_screen0')!r}, silent_at=116)")
    assert screen.result() is None
    meter = ("calibrate", "--photometer", "SimulatedMeter", "--port", "640x480")
    geometry = ("--width-cm", 30, "--distance-cm", 60)
    screen.vispsy(*meter, *geometry, "--levels", 12, "--out", tmp_path / "made")
    screen.wait_until(screen.is_done, pressing=["space"])
    # A silent meter gives a gap, and not the reading before.
    assert "1 of 12 readings were missing" in screen.result()[1]
    truth = 0.5 + 120 * np.linspace(0, 1, 256) ** 2.4
    np.testing.assert_allclose(load_display(tmp_path / "made").luminance, truth, rtol=0.002)

    screen.vispsy(*meter, "--verify", tmp_path / "made", "--levels", 6, "--out", tmp_path / "v")
    screen.wait_until(screen.is_done, pressing=["space"])
    assert screen.result()[0] == 0
