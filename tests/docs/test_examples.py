"""The README and the tutorials do what they say. docs/follow_page.py has the conventions."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from docs.follow_page import PICTURE, PageError, follow

ROOT = Path(__file__).parents[2]
TUTORIALS = sorted(ROOT.glob("docs/tutorials/*.md"))


@pytest.mark.parametrize("page", [ROOT / "README.md", *TUTORIALS], ids=lambda page: page.stem)
def test_the_page_can_be_followed_in_an_empty_folder(page, tmp_path, tmp_path_factory):
    # One core, because each worker process would import everything again.
    settings = {"LOKY_MAX_CPU_COUNT": "1", "XDG_CACHE_HOME": str(tmp_path_factory.mktemp("cache"))}
    done = subprocess.run(
        [sys.executable, ROOT / "docs" / "follow_page.py", page],
        cwd=tmp_path,
        env=os.environ | settings | {"PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr


def test_every_picture_of_the_tutorials_is_redrawn_from_their_examples():
    drawn = {
        (page.parent / shown).resolve()
        for page in TUTORIALS
        for _, shown in PICTURE.findall(page.read_text(encoding="utf-8"))
    }
    assert drawn == set(ROOT.resolve().glob("docs/images/tutorials/*"))


def block(language, body, before=""):
    return f"{before}\n\n```{language}\n{body}\n```\n"


PRINTS = block("python", "print('r  is 0.83 of', 12, 'here')")


@pytest.mark.parametrize(
    "page",
    [
        PRINTS + block("text", "r is\n0.83 of 12 here"),
        PRINTS + block("text", "... 0.83 ..."),
        block("python", "print(1 + 1)", "Save it as\n`sum.py`:")
        + block("sh", "python sum.py  # Adds.")
        + block("text", "2")
        + block("python", "print(1 ...", "<!-- from sum.py -->"),
        block("sh", "vispsy run tilt --pilot", "<!-- not run: needs hardware -->"),
    ],
)
def test_a_true_page_passes(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(page)


@pytest.mark.parametrize(
    ("page", "reason"),
    [
        (PRINTS + block("text", "r is 0.84 ..."), "quotes"),
        (PRINTS + block("text", "r is 0.8 ..."), "quotes"),
        (PRINTS + block("text", "r is 0.83"), "quotes"),
        (block("sh", "vispsy list nothing"), "status 2"),
        (block("sh", "ls"), "not ls"),
        (block("sh", "ls", "<!-- not run: slow -->"), "not ls"),
        (block("toml", "a = 1"), "neither saved"),
        (block("sh", "vispsy run tilt --pliot", "<!-- not run: needs hardware -->"), "refused"),
        ("<!-- from figure.png -->\n\n![A figure](shown.png)", "do not write"),
    ],
)
def test_a_false_page_fails(page, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(PageError, match=reason):
        follow(page)
