from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.lab.examples import true_curve, write_display
from vispsy.lab.display.profile import load_display

GEOMETRY = ("--pixels", "1920x1080", "--width-cm", 53, "--distance-cm", 57)


def write_readings(scale=1.0):
    levels = np.arange(0, 256, 15)
    table = pd.DataFrame({"drive": levels, "luminance": scale * true_curve(levels / 255)})
    table.to_csv("readings.csv", index=False)
    return "readings.csv"


def test_a_profile_is_made_and_not_replaced_by_accident(cli):
    outcome = cli("calibrate", write_readings(), *GEOMETRY, "--refresh", 120)
    assert "0.4 to 102.4 cd/m²" in outcome.out
    profile = load_display(Path("calibration"))
    assert (profile.ppd, profile.refresh_hz) == pytest.approx((36.04, 120), abs=0.01)
    assert Path("calibration/calibration.png").is_file()
    again = cli("calibrate", write_readings(2), *GEOMETRY, "--refresh", 120)
    assert "--overwrite" in again.refusal()
    assert load_display(Path("calibration")) == profile


@pytest.mark.parametrize(("scale", "status"), [(1.02, 0), (0.95, 1)])
def test_verify(cli, scale, status):
    outcome = cli("calibrate", write_readings(scale), "--verify", write_display("display.json"))
    assert outcome.status == status
    assert ("does not hold" in outcome.out) == bool(status)
    errors = pd.read_csv("verification/verification.csv")["error"]
    assert errors.iloc[-1] == pytest.approx(scale - 1, abs=0.001)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (GEOMETRY, "give one source"),
        (["readings.csv", "--typed"], "give one source"),
        (["readings.csv"], "--pixels and --width-cm and --distance-cm"),
        (["--typed"], "Give --width-cm and --distance-cm"),
        (["readings.csv", *GEOMETRY, "--bits", 12], "8 or 10"),
        (["readings.csv", *GEOMETRY, "--bits", 10], "is incomplete"),
        (["readings.csv", *GEOMETRY, "--pixels", "big"], "1920x1080"),
        (["readings.csv", *GEOMETRY, "--width-cm", "nan"], "positive --width-cm"),
        (["--monitor", "no such monitor"], "unknown PsychoPy monitor"),
        (["readings.csv", "--verify", "readings.csv"], "not valid JSON"),
    ],
)
def test_mistakes(cli, arguments, reason):
    write_readings()
    assert reason in cli("calibrate", *arguments).refusal()
    assert not Path("calibration").exists()
