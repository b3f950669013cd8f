import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from tests.skips import NO_DATA, is_excused
from vispsy.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    return _fail_a_skip_in_ci(report)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    report = yield
    return _fail_a_skip_in_ci(report)


def _fail_a_skip_in_ci(report):
    if report.skipped and os.environ.get("CI") and not is_excused(str(report.longrepr)):
        report.outcome = "failed"
        report.longrepr = f"This may not be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _own_state(tmp_path_factory, monkeypatch):
    """Keeps the record of a user's own fits out of the real home folder."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.getbasetemp() / "state"))


@pytest.fixture
def as_if_psychopy(monkeypatch):
    """For a run by a person that never opens a window, and so can be tested on any Python."""
    monkeypatch.setattr("vispsy.api.run.require_psychopy", lambda: None)
    monkeypatch.setattr("vispsy.lab.session.trial_loop.version", lambda name: "0")


@pytest.fixture(scope="session")
def public_data():
    """Other people's data, which the project may not carry. See docs/development.md."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(NO_DATA)
    return folder


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def refusal(self):
        """The one line that a user's mistake gets."""
        assert self.status == 2, self
        assert self.err.count("\n") == 1, self.err
        return self.err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `vispsy` with the given arguments, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()  # What the test printed before is no part of the command's output.
        with pytest.raises(SystemExit) as stopped:
            main([str(each) for each in arguments])
        return Outcome(stopped.value.code, *capsys.readouterr())

    return run
