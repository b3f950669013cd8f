import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from tests.skips import need_linux
from vispsy import Stimulus
from vispsy.report.images import stimulus_sheet
from vispsy.report.page import Paragraph, Picture, Section, Table, write_page

AWKWARD = "<b>$x^$</b> & ../co"
PROBE = """<script>onload = () => document.body.textContent = JSON.stringify({
    widths: [...document.images].map(image => image.naturalWidth),
    bold: document.querySelectorAll("b").length,
    cell: document.querySelector("td").textContent,
    linked: document.querySelectorAll("link, script[src], [src]:not([src^='data:'])").length,
})</script>"""


@pytest.fixture
def folder(tmp_path):
    picture = Picture(AWKWARD, stimulus_sheet({AWKWARD: Stimulus(np.eye(4), 1.0)}), AWKWARD)
    blocks = [Paragraph(AWKWARD), Table([{AWKWARD: AWKWARD}]), picture]
    write_page(tmp_path, AWKWARD, [Section(AWKWARD, blocks)])
    return tmp_path


def test_figures_are_saved_inside_the_folder(folder):
    assert sorted(path.name for path in (folder / "figures").iterdir()) == [
        "b-x-b-co.pdf",
        "b-x-b-co.png",
    ]


def test_a_browser_shows_the_page_alone_with_text_as_text(folder):
    need_linux("chromium command")
    browser = shutil.which("chromium") or pytest.skip("chromium is not installed")
    shutil.rmtree(folder / "figures")
    page = folder / "report.html"
    page.write_text(page.read_text("utf-8") + PROBE, "utf-8")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--dump-dom",
    ] + ["--no-sandbox"] * (os.getuid() == 0)
    command = [browser, *flags, f"--user-data-dir={folder / 'profile'}", page.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    seen = json.loads(html.unescape(re.search(r"<body>(.*)</body>", shown, re.S)[1]))
    assert seen == {"widths": [2160], "bold": 0, "cell": AWKWARD, "linked": 0}
