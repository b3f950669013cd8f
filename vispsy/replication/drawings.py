"""What a claim's figure shows, as data. `vispsy.report.drawings` draws it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from vispsy._shared.arrays import Array


@dataclass(frozen=True, eq=False)
class Curves:
    """A panel of `series`, each an x and a y by its label. `log` names the logarithmic axes."""

    title: str
    x_label: str
    y_label: str
    series: Mapping[str, tuple[Any, Any]]
    log: Literal["", "x", "y", "xy"] = ""
    marks: Literal["lines", "points", "cloud"] = "lines"


@dataclass(frozen=True, eq=False)
class Map:
    """A panel with an image: RGB levels, or values that are grey over their own range."""

    title: str
    image: Array


Row = Sequence[Curves | Map]


@dataclass(frozen=True, eq=False)
class Drawing:
    name: str
    caption: str
    rows: Sequence[Row]
    share_y: bool = False
