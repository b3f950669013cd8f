"""What `score` and `fit` print fits a terminal, and keeps the verdict."""

from dataclasses import replace

import numpy as np
import pytest

import vispsy
from tests.fitting.examples import decays, fitted
from tests.scoring.studies import matches, noisy, scored, words
from vispsy._shared.messages import alert

TRUTH = np.array([3.0, 9, 5, 12, 7, 15])
IDLE = {"height": (0, 10), "idle": (0, 1)}
LONG = "results/of/a/long/search/over/many/parameters/" * 2


def models(count, prefix="m"):
    errors = np.random.default_rng(0).normal(size=(count, 6))
    return {f"{prefix}{k}": TRUTH + k * each for k, each in enumerate(errors)}


def data(name="data"):
    return matches(noisy(TRUTH, 4, 0.3), name=name, link="none")


def alerted():
    result = scored(data(), models(3))
    (own,) = result._results
    notes = [alert(f"Alert {k}: {'this needs a look. ' * 9}", "left-out") for k in range(20)]
    own = replace(own, benchmark=replace(own.benchmark, notes=notes))
    return vispsy.Scores([own], result._models, result._record)


CASES = {
    "many models": (lambda: scored(data(), models(40)), "m0 ranks first"),
    "long labels": (lambda: scored(data(), models(12, LONG)), "beats the null"),
    "many alerts": (alerted, "m0 ranks first"),
    "few benchmarks": (lambda: scored([data(k * 30) for k in "abc"], models(3)), "m0 ranks first"),
    "many benchmarks": (lambda: scored(list(map(data, "abcde")), models(12)), "m0 ranks first"),
    "a fit": (lambda: fitted(free=IDLE, steps=2), "do not determine idle"),
    "a joint fit": (
        lambda: fitted([decays(name=k * 20) for k in "abcdef"], IDLE, steps=1, starts=1),
        "do not determine idle",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_it_fits_the_terminal_and_keeps_what_matters(name, monkeypatch):
    make, finding = CASES[name]
    result = make()
    for width in (60, 80, 120):
        monkeypatch.setenv("COLUMNS", str(width))
        lines = repr(result).splitlines()
        assert len(lines) <= 26  # Of 30: the command adds its progress and the page's name.
        assert max(map(len, lines)) <= width
        assert any("Explained" in line and "95% interval" in line for line in lines)
        assert finding in words(result)
        assert "simulated, not from people" in words(result)


def test_it_says_how_much_was_left_out(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = repr(scored(data(), models(40))).splitlines()
    shown = sum(line.split()[0].isdigit() and line.split()[1].startswith("m") for line in lines)
    assert any(line.startswith(f"… and {41 - shown} more rows") for line in lines)
    assert repr(alerted()).endswith("The page has more.")
    assert "…" not in repr(scored(data(), models(3)))
