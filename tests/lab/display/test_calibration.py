import json

import numpy as np
import pytest

from tests.lab.examples import true_curve
from vispsy import InputError
from vispsy.lab.display.calibration import fit_curve
from vispsy.lab.display.profile import Geometry
from vispsy.lab.display.psychopy_monitors import read_monitor
from vispsy.lab.display.readings import Readings, read_readings

LEVELS = np.linspace(0, 1, 256)


def profile(readings, bits=8):
    geometry = Geometry(
        width_px=800, height_px=600, width_cm=40, distance_cm=57, refresh_hz=60, bits=bits
    )
    return fit_curve(readings).profile(geometry, readings.source, "today")


def test_a_gamma_is_recovered():
    drive = np.linspace(0, 1, 9)
    fit = fit_curve(Readings("x", drive, 0.5 + 99.5 * drive**2.4)).gamma_fit
    assert (fit.black, fit.white, fit.gamma) == pytest.approx((0.5, 100, 2.4), abs=0.002)


@pytest.mark.parametrize("bits", [8, 10])
def test_a_few_readings_give_the_curve_between_them(bits):
    drive = np.linspace(0, 1, 18)
    made = profile(Readings("x", drive, true_curve(drive)), bits)
    every = np.linspace(0, 1, 2**bits)
    assert np.abs(made.error(every, true_curve(every))).max() < 0.003


@pytest.mark.parametrize("seed", range(5))
def test_noise_gaps_zeros_and_wild_readings_leave_the_curve(seed):
    random = np.random.default_rng(seed)
    drive = random.permutation(LEVELS).repeat(3)
    luminance = true_curve(drive) * random.normal(1, 0.015, drive.size)
    luminance[random.random(drive.size) < 0.1] = np.nan
    luminance[np.isin(drive, LEVELS[[60, 61, 200]])] = 0
    luminance[np.isin(drive, LEVELS[[30, 150]])] *= 3
    made = profile(Readings("x", drive, luminance))
    assert np.abs(made.error(LEVELS, true_curve(LEVELS))).max() < 0.01
    assert not any("changed" in note for note in made.notes)


def test_drift_is_reported():
    drive = np.random.default_rng(0).permutation(LEVELS)
    made = profile(Readings("x", drive, true_curve(drive) * np.linspace(0.96, 1.02, 256)))
    assert "The readings changed by" in made.notes[-1]


NINE = np.linspace(0, 1, 9)


@pytest.mark.parametrize(
    ("drive", "luminance", "reason"),
    [
        (NINE[:-1], true_curve(NINE[:-1]), "incomplete: it covers drive 0 to 0.875"),
        (NINE[::2], true_curve(NINE[::2]), "incomplete: it has 5 levels"),
        (NINE, np.where(NINE == 0.5, np.nan, true_curve(NINE)), "between drive 0.375 and 0.625"),
        (NINE, np.where(NINE == 0.5, 90, true_curve(NINE)), "falls as the drive rises"),
        (NINE, true_curve(NINE)[::-1], "hardly rises"),
        (NINE, NINE * 0, "no reading above 0"),
    ],
)
def test_readings_that_give_no_curve_are_refused(drive, luminance, reason):
    with pytest.raises(InputError, match=reason):
        fit_curve(Readings("x", drive, luminance))


@pytest.mark.parametrize(
    ("text", "full_drive", "bits"),
    [
        ("drive,luminance\n0,1\n0.2,4.5\n1,90\n", None, 8),
        ("Grey level;Luminance (cd/m²)\n0;1\n51;4,5\n255;90\n", None, 8),
        ("level\tlum\n0\t1\n204.6\t4.5\n1023\t90\n", None, 10),
        ("reading,drive,lum,lum_sd\n1,0,1,0.1\n2,0.2,4.5,0.1\n3,1,90,2\n", None, 8),
        ("Drive (%),Reading\n0,1\n20,4.5\n100,90\n", 100, 8),
        ("IntensityIn IntensityOut Luminance\n0 0 1\n0.04 0.2 4.5\n1 1 90\n", None, 8),
    ],
)
def test_tables_as_labs_write_them(tmp_path, text, full_drive, bits):
    (tmp_path / "r.csv").write_text(text, encoding="utf-8")
    readings = read_readings(tmp_path / "r.csv", full_drive, bits)
    assert readings.drive == pytest.approx([0, 0.2, 1])
    assert readings.luminance.tolist() == [1, 4.5, 90]


def test_a_psychopy_monitor_gives_its_latest_grey_readings(tmp_path):
    def calibration(scale):
        guns = [(scale * share * true_curve(NINE)).tolist() for share in (1, 0.2, 0.7, 0.1)]
        return {
            "levelsPre": {"__ndarray__": (255 * NINE).tolist(), "dtype": "float64"},
            "lumsPre": {"__ndarray__": guns, "dtype": "float64"},
            "sizePix": [800, 600],
            "width": 40.0,
        }

    path = tmp_path / "lab.json"
    path.write_text(json.dumps({"2026_02_01": calibration(1), "2025_01_01": calibration(2)}))
    readings = read_monitor(str(path))
    assert readings.luminance == pytest.approx(true_curve(readings.drive))
    assert (readings.geometry["width_px"], readings.geometry["width_cm"]) == (800, 40)
    for text, reason in (('{"a": {"gamma": 2.2}}', "no readings"), ("[1]", "not a PsychoPy")):
        path.write_text(text)
        with pytest.raises(InputError, match=reason):
            read_monitor(str(path))


def test_the_real_files(public_data):
    def read(name):
        return read_readings(public_data / "photometer" / name, None, 8)

    raw = read("hrl_max7full_raw.csv")
    made = profile(raw)
    # The display changed after about 95 of its 512 levels. The curve is that of the rest.
    later = np.s_[5 * 100 :]
    assert np.nanpercentile(np.abs(made.error(raw.drive[later], raw.luminance[later])), 99) < 0.01
    assert "The readings changed by" in made.notes[-1]

    table = read("template_lut_viewpixx.csv")
    assert np.abs(profile(table).error(table.drive, table.luminance)).max() < 1e-5
    assert profile(table).luminance[1] == pytest.approx(0.283667)
    with pytest.raises(InputError, match="is incomplete"):
        fit_curve(read("hrl_max8_raw_lowrange.csv"))
