"""No trial is lost, however a run ends."""

import errno
import gc
import json
import os
import random
import shutil
import subprocess
import sys
import time
from collections import namedtuple
from pathlib import Path

import psutil
import pytest

from tests.lab.examples import CONTRAST_MODEL, DETECTION, MATCHING, rows, untimed, write_protocol
from tests.skips import IMPOSSIBLE
from vispsy.lab.run_folder.record import read_run
from vispsy.lab.run_folder.writer import RunWriter, open_run

COMMAND = ("run", "p.toml", "--observer", "007", "--simulate", CONTRAST_MODEL, "--out")
DETECT = ("run", "p.toml", "--observer", "007", "--simulate", "contrast-energy", "--out")


def after_each_save(monkeypatch, action):
    save = RunWriter.save
    monkeypatch.setattr(
        RunWriter, "save", lambda store, *given: (save(store, *given), action(store))
    )


@pytest.fixture
def stopped(cli, monkeypatch, capsys):
    """The run `r`, stopped by an exception after 5 of its 13 trials; and `whole`, unbroken."""

    def crash(store):
        if store.saved == 5:
            raise RuntimeError

    write_protocol("p.toml")
    cli(*COMMAND, "whole")
    with monkeypatch.context() as patch:
        after_each_save(patch, crash)
        with pytest.raises(RuntimeError):
            cli(*COMMAND, "r")
    capsys.readouterr()
    return Path("r")


def resumes_as_if_unbroken(cli):
    return cli(*COMMAND, "r").status == 0 and untimed("r") == untimed("whole")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_staircases_killed_at_random_resume_as_if_unbroken(cli):
    write_protocol("p.toml", DETECTION, repeats=30)
    cli(*DETECT, "whole")
    chance = random.Random(0)
    for count in sorted(chance.sample(range(1, 40), 3)):
        with subprocess.Popen([sys.executable, "-m", "vispsy", *DETECT, "r"]) as process:
            while len(rows("r")) < count and process.poll() is None:
                time.sleep(0.02 * chance.random())
            process.kill()
    assert 0 < len(rows("r")) < 62
    cli(*DETECT, "r")
    assert untimed("r") == untimed("whole")


@pytest.mark.parametrize(
    "tear",
    [
        lambda data: data[:-1],
        lambda data: data[:-2],
        lambda data: data[:-200],
        lambda data: data[:-200] + b"\n",
        lambda data: data[:-300] + bytes(200) + data[-100:],
        lambda data: data + bytes(4096),
        lambda data: data + b"\n\n",
        lambda data: data[:30],
        lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"),
    ],
)
def test_a_torn_end_is_mended(cli, stopped, tear):
    path = stopped / "trials.csv"
    path.write_bytes(tear(path.read_bytes()))
    assert cli(*COMMAND, "r").status == 0
    path.write_bytes(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
    assert untimed("r") == untimed("whole")


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda lines: [*lines[:2], lines[2][2:], *lines[3:]], "line 3 is not as vispsy wrote"),
        (lambda lines: [*lines[:-1], lines[-1][2:]], "line 6 is not as vispsy wrote"),
        (lambda lines: [*lines[:2], lines[2][:50] + b"\n", *lines[3:]], "line 3 is not"),
        (lambda lines: lines[:2] + lines[3:], "holds trial 3, not 2"),
        (lambda lines: [line.replace(b",", b";") for line in lines], "line 1 is not"),
    ],
)
def test_other_damage_is_refused_and_left_alone(cli, stopped, damage, reason):
    path = stopped / "trials.csv"
    path.write_bytes(b"".join(damage(path.read_bytes().splitlines(keepends=True))))
    before = contents(stopped)
    assert reason in cli(*COMMAND, "r").refusal()
    assert contents(stopped) == before


@pytest.mark.usefixtures("as_if_psychopy")
def test_only_the_same_run_resumes(cli, stopped):
    before = contents(stopped)
    assert "another observer" in cli(*COMMAND, "r", "--observer", "7").refusal()
    assert "another --seed" in cli(*COMMAND, "r", "--seed", 1).refusal()
    assert "other model parameters" in cli(*COMMAND, "r", "--set", "share=0.1").refusal()
    assert "do not mix" in cli(*COMMAND[:4], "--pilot", "--out", "r").refusal()
    write_protocol("p.toml", step=0.5)
    assert "another protocol (changed: variable)" in cli(*COMMAND, "r").refusal()
    assert contents(stopped) == before
    write_protocol("p.toml", f"# A comment changes nothing.\n{MATCHING}")
    assert resumes_as_if_unbroken(cli)


def test_a_finished_run_and_a_strangers_file_are_never_overwritten(cli, stopped):
    before = contents("whole")
    assert "never overwritten" in cli(*COMMAND, "whole").refusal()
    assert contents("whole") == before
    Path("whole/trials.csv").unlink()
    assert "has 0 trials" in cli(*COMMAND, "whole").refusal()
    (stopped / "run.json").unlink()
    assert "without a run.json" in cli(*COMMAND, "r").refusal()
    assert len(rows(stopped)) == 5


def test_two_processes_cannot_write_one_folder(cli, stopped):
    with open_run(stopped, read_run(stopped)):
        command = [sys.executable, "-m", "vispsy", *COMMAND[:5], "inrf", "--out", "r"]
        assert b"another vispsy is running" in subprocess.run(command, capture_output=True).stderr
    assert resumes_as_if_unbroken(cli)


def test_each_trial_is_synced_and_a_full_disk_stops_the_run(cli, stopped, monkeypatch):
    synced, fsync = set(), os.fsync

    def fill_up(descriptor):
        if os.path.samestat(os.fstat(descriptor), (stopped / "trials.csv").stat()):
            if len(rows(stopped)) == 9:
                raise OSError(errno.ENOSPC, "No space left on device")
            synced.add(len(rows(stopped)))
        fsync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        outcome = cli(*COMMAND, "r")
    assert outcome.status == 2
    assert "the disk is full. The run stopped with 8 trials saved" in outcome.err
    assert (synced, len(rows(stopped))) == ({6, 7, 8}, 8)
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _: namedtuple("Usage", "free")(1000))
        assert "too full for this run" in cli(*COMMAND, "r").err
    assert resumes_as_if_unbroken(cli)


@pytest.mark.skipif(sys.platform == "win32", reason=f"{IMPOSSIBLE}: Windows keeps an open file")
def test_a_file_replaced_during_the_run_stops_it(cli, stopped, monkeypatch):
    def replace(store):
        Path(shutil.copy(stopped / "trials.csv", "copy")).replace(stopped / "trials.csv")

    with monkeypatch.context() as patch:
        after_each_save(patch, replace)
        assert "another program changed trials.csv" in cli(*COMMAND, "r").err
    assert resumes_as_if_unbroken(cli)


def test_a_newer_format_is_refused(cli, stopped):
    path = stopped / "run.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format_version": 2}))
    assert "Upgrade vispsy" in cli(*COMMAND, "r").refusal()


def test_memory_stays_flat_over_1000_trials(cli, monkeypatch):
    used = {}

    def measure(store):
        if store.saved in (100, 1000):
            gc.collect()
            # First, because counting the blocks can itself make megabytes resident.
            blocks = sys.getallocatedblocks()
            used[store.saved] = psutil.Process().memory_info().rss, blocks

    after_each_save(monkeypatch, measure)
    write_protocol("p.toml", repeats=250, ppd=16)
    cli(*COMMAND, "r")
    # A frame is 29 kB, so keeping them would take 26 MB.
    assert used[1000][0] - used[100][0] < 5e6
    assert used[1000][1] - used[100][1] < 900 * 3
