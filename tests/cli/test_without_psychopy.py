import sys
from importlib.metadata import metadata, requires
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from tests.lab.examples import write_display, write_protocol
from tests.skips import need_psychopy
from vispsy.lab.screen import installation

GEOMETRY = ("--width-cm", 53, "--distance-cm", 57)


@pytest.mark.parametrize(
    ("python", "advice"),
    [
        ((3, 12, 9), "which is not installed. Install vispsy with its lab extra"),
        ((3, 13, 0), "cannot be had on Python 3.13. Make an environment with Python 3.12"),
    ],
)
@pytest.mark.parametrize(
    "command",
    [
        ("run", "p.toml", "--observer", "a", "--pilot"),
        ("run", "p.toml", "--observer", "a", "--display", "display.json"),
        ("calibrate", "--typed", *GEOMETRY),
        ("calibrate", "--photometer", "LS100", *GEOMETRY),
        ("calibrate", "--typed", "--verify", "display.json"),
    ],
)
def test_a_window_is_refused_before_anything_is_written(cli, monkeypatch, python, advice, command):
    monkeypatch.setitem(sys.modules, "psychopy", None)
    monkeypatch.setattr(installation, "sys", SimpleNamespace(version_info=python))
    write_protocol("p.toml")
    write_display("display.json")
    assert advice in cli(*command).refusal()
    assert sorted(each.name for each in Path().iterdir()) == ["display.json", "p.toml"]


def test_the_limit_is_psychopys_own_and_the_lab_extras():
    need_psychopy()
    theirs = SpecifierSet(metadata("psychopy")["Requires-Python"])
    ours = [each for each in map(Requirement, requires("vispsy")) if each.name == "psychopy"]
    major, minor = installation.NEWEST_PYTHON
    for python, runs in ((f"{major}.{minor}", True), (f"{major}.{minor + 1}", False)):
        assert (python in theirs) == runs
        where = {"python_version": python, "python_full_version": f"{python}.0", "extra": "lab"}
        assert any(each.marker.evaluate(where) for each in ours) == runs
