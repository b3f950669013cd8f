"""A quick form of `timing.calibration`. Its bounds allow for the few runs."""

import pytest

from timing import calibration
from timing.calibration import rates


def check(found, *, most_false, least_covered):
    false, covered = (found.filter(like=kind) for kind in ("false", "covers"))
    assert (false <= most_false).all(), false
    assert (covered >= least_covered).all(), covered


@pytest.mark.parametrize(
    "design",
    [("means", 1), ("means", 3), ("choices", 1), ("thresholds", 8), ("published", 8)],
    ids=str,
)
def test_verdicts_hold_their_level(design):
    found = rates(calibration.verdicts, design, 100)
    check(found, most_false=0.11, least_covered=0.87)
    # An interval that was far too wide would always cover.
    assert found.filter(like="covers").mean() < 0.99


def test_power_rises_with_observers():
    few, more, many = (
        rates(calibration.verdicts, ("means", count), 20).filter(like="power")
        for count in (3, 8, 30)
    )
    assert few.mean() < more.mean() < many.mean()
    assert (many >= 0.8).all()


@pytest.mark.parametrize("design", [("means", 8), ("choices", 1), ("published", 8)], ids=str)
def test_parameters_intervals_cover(design):
    assert 0.88 < rates(calibration.parameters, design, 80).mean() < 0.995


def test_held_out_fits_are_compared_at_their_level():
    found = rates(calibration.held_out_fits, ("fold", 1), 200)
    assert 0.01 < found["false: 2 fits"] < 0.1


def test_other_conditions_hold_their_level():
    found = rates(calibration.other_conditions, (18,), 150)
    check(found, most_false=0.1, least_covered=0.89)
    assert found["power: beats null"] > 0.5
