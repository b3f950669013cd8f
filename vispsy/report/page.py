"""One self-contained HTML page, built from sections of paragraphs, tables and figures."""

import base64
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from vispsy._shared.software import versions
from vispsy._shared.tables import text_table
from vispsy.report.style import save_figure

PAGE, FIGURES = "report.html", "figures"


@dataclass(frozen=True)
class Paragraph:
    text: str
    prominent: bool = False


@dataclass(frozen=True)
class Table:
    """Each row maps the column headings to its cells."""

    rows: Sequence[Mapping[str, Any]]
    caption: str = ""


@dataclass(frozen=True)
class Picture:
    """A figure, which is also saved as `figures/name`.png and .pdf."""

    name: str
    figure: Figure
    caption: str


Block = Paragraph | Table | Picture


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


def number(value: float, digits: int = 2) -> str:
    """For a page: a real minus sign, and a dash for a number that does not exist."""
    return "–" if math.isnan(value) else f"{round(value, digits) + 0:.{digits}f}".replace("-", "−")


def write_page(folder: Path, title: str, sections: Sequence[Section]) -> None:
    """Write `report.html`, and its figures beside it. All text is escaped."""
    uses: Counter[str] = Counter()

    def embed(picture: Picture) -> str:
        stem = re.sub(r"[^\w-]+", "-", picture.name).strip("-").lower()[-80:]
        uses[stem] += 1
        name = stem if uses[stem] == 1 else f"{stem}.{uses[stem]}"
        png = save_figure(picture.figure, folder / FIGURES, name)
        return "data:image/png;base64," + base64.b64encode(png.read_bytes()).decode()

    environment = Environment(
        loader=PackageLoader("vispsy.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    html = environment.get_template("page.html").render(
        title=title, sections=sections, embed=embed, versions=versions()
    )
    (folder / PAGE).write_text(html, encoding="utf-8")


def fragment(blocks: Sequence[Paragraph | Table]) -> str:
    """The HTML that a notebook shows. All text is escaped."""
    return "\n".join(
        f"<p>{escape(block.text)}</p>"
        if isinstance(block, Paragraph)
        else pd.DataFrame(block.rows).to_html(index=False, border=0) * bool(block.rows)
        for block in blocks
    )


def as_text(blocks: Sequence[Paragraph | Table]) -> str:
    """What a terminal shows. Columns are aligned, and nothing is wrapped or cut."""
    shown = [each for each in blocks if isinstance(each, Paragraph) or each.rows]
    return "\n".join(b.text if isinstance(b, Paragraph) else text_table(b.rows) for b in shown)
