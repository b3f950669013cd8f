"""The look that every figure shares, where it is drawn, and how figures are saved."""

import io
import math
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial, wraps
from numbers import Real
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import matplotlib.style
import numpy as np
from matplotlib import rcParams, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Figure
from matplotlib.gridspec import GridSpec
from matplotlib.text import Text
from matplotlib.transforms import Bbox, BboxTransformTo

from vispsy._shared.messages import InputError

Place = Axes | Sequence[Axes] | np.ndarray[Any, Any] | None
Size = tuple[float, float] | None
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Okabe and Ito's colours, which readers with any common colour deficiency can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777")
_DASHES = ("-", "--", ":", "-.")
PAGE_WIDTH = 7.2  # Inches: two columns of a journal.

_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
    "text.parse_math": False,  # A dollar sign in a user's label is a dollar sign.
}


@dataclass(frozen=True)
class _Request:
    """What a user asked of `plot()`, and the canvases that were made for it."""

    axes: list[Axes]
    size: Size
    canvases: list["Canvas"] = field(default_factory=list)


_REQUEST: ContextVar[_Request | None] = ContextVar("request", default=None)


def styled(draw: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a function that draws or saves under the shared style, unless it is `plotted`."""

    @wraps(draw)
    def in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if _REQUEST.get():
            return draw(*args, **kwargs)
        with matplotlib.style.context(_STYLE, after_reset=True):
            return draw(*args, **kwargs)

    return in_style


def plotted(ax: Place, size: Size, draw: Callable[..., Figure], *args: Any) -> Figure:
    """`draw(*args)` for a user: in their style, and with its `Canvas` in `ax` or of `size`."""
    request = _checked(ax, size)
    theirs = {text: text.get_text() for axes in request.axes for text in axes.findobj(Text)}
    token = _REQUEST.set(request)
    try:
        figure = draw(*args)
    finally:
        _REQUEST.reset(token)
    # Only where a label of ours has a dollar sign, so that the user can still write mathematics.
    for drawn in request.axes or (figure,):
        for text in drawn.findobj(Text):
            if "$" in text.get_text() and text.get_text() != theirs.get(text):
                text.set_parse_math(False)
    for canvas in request.canvases:
        canvas._space_insets()
    return figure if request.axes else for_notebook(figure)


def _checked(ax: Place, size: Size) -> _Request:
    if ax is not None and size is not None:
        raise InputError("give ax or size, not both: an Axes has its size already.")
    axes = [] if ax is None else list(np.array(ax, dtype=object).flat)
    if ax is not None and not (axes and all(isinstance(each, Axes) for each in axes)):
        raise InputError(f"ax must be a matplotlib Axes, or several, not {type(ax).__name__}.")
    sides = np.array(size, dtype=object)
    if size is not None and not (
        sides.shape == (2,) and all(isinstance(v, Real) and 0 < float(v) < math.inf for v in sides)
    ):
        raise InputError(f"size must be (width, height) in inches, not {size!r}.")
    if size is None and list(rcParams["figure.figsize"]) != rcParamsDefault["figure.figsize"]:
        size = rcParams["figure.figsize"]
    return _Request(axes, None if size is None else (size[0], size[1]))


class Canvas:
    """A figure's panels: in a new figure, or where the user asked. Draw only through it.

    `axes` holds `count` panels, row by row. `columns` is how many make a row, or each row.
    `heights` and `widths` are ratios, and "row" shares a scale within each row alone.
    """

    def __init__(
        self,
        height: float,
        count: int = 1,
        columns: int | Sequence[int] = 1,
        *,
        width: float = PAGE_WIDTH,
        heights: Sequence[float] | None = None,
        widths: Sequence[float] | None = None,
        sharex: bool = False,
        sharey: bool | str = False,
    ) -> None:
        request = _REQUEST.get() or _Request([], None)
        request.canvases.append(self)
        self._given = given = request.axes
        if len(given) > 1 and len(given) != count:
            raise InputError(
                f"this figure has {count} panel{'s' * (count > 1)}, and ax has {len(given)}. "
                "Give one Axes for each, or one for all."
            )
        self._host = given[0] if 0 < len(given) < count else None
        if given:
            self.figure: Figure = given[0].figure.figure  # That above any subfigure.
        else:
            self.figure = Figure(request.size or (width, height), layout="constrained")
        rows = [columns] * math.ceil(count / columns) if isinstance(columns, int) else columns
        across = math.lcm(*rows)
        self._grid = GridSpec(
            len(rows), across, self.figure, height_ratios=heights, width_ratios=widths
        )
        self._cells = [
            self._grid[row, column : column + across // panels]
            for row, panels in enumerate(rows)
            for column in range(0, across, across // panels)
        ][:count]
        self._boxes = [Bbox.unit() for _ in self._cells]
        if host := self._host:
            host.set_axis_off()
            places = (BboxTransformTo(box) + host.transAxes for box in self._boxes)
            self.axes = [host.inset_axes((0, 0, 1, 1), transform=each) for each in places]
        elif given or isinstance(columns, int):
            self.axes = given or [self.figure.add_subplot(cell) for cell in self._cells]
        else:  # The layout engine fails on cells that span many columns.
            strips = zip(
                self.figure.subfigures(len(rows), squeeze=False, height_ratios=heights).flat,
                rows,
                strict=True,
            )
            self.axes = [
                axes for strip, n in strips for axes in strip.subplots(1, n, squeeze=False).flat
            ]
        self._share(sharex, sharey)

    def legend(self, entries: Mapping[str, Any], title: str | None = None) -> None:
        """One for all the panels, from each label's handle."""
        if not entries:
            return
        handles, labels = list(entries.values()), list(entries)
        if self._given and not self._host:
            self.axes[0].legend(handles, labels, title=title)
            return
        ems = (self._host or self.figure).bbox.width / self._em
        room = max(1, int(ems / (0.55 * max(map(len, labels)) + 4.5)))
        keys: Any = {
            "title": title,
            "ncols": math.ceil(len(labels) / math.ceil(len(labels) / room)),
        }
        if self._host:
            self._host.legend(handles, labels, loc="lower center", borderaxespad=0, **keys)
        else:
            self.figure.legend(handles, labels, loc="outside lower center", **keys)

    def title(self, text: str, **font: Any) -> None:
        """One above all the panels. Give it after their own."""
        if self._host:
            self._host.set_title(text, **font)
        elif self._given:
            self.axes[0].set_title(f"{text}\n{self.axes[0].get_title()}".strip(), **font)
        else:
            self.figure.suptitle(text, **font)

    @property
    def _em(self) -> float:
        return float(rcParams["font.size"] * self.figure.dpi / 72)

    def _share(self, x: bool, y: bool | str) -> None:
        is_ours = self._host or not self._given  # A user's Axes keep their ticks and their links.
        first = self.axes[0]
        for axes, cell in zip(self.axes, self._cells, strict=True):
            first = axes if y == "row" and cell.is_first_col() else first
            if y and axes is not first and len(axes.get_shared_y_axes().get_siblings(axes)) == 1:
                axes.sharey(first)
            if x and is_ours:
                axes.sharex(self.axes[0])
                axes.tick_params(labelbottom=cell.is_last_row())
            if y and is_ours:
                axes.tick_params(labelleft=cell.is_first_col())

    def _space_insets(self) -> None:
        """No layout engine places insets, so part them by as much as their labels take."""
        if not (host := self._host):
            return
        legend, size = host.get_legend(), np.array(host.bbox.size)
        across = np.cumsum(np.append(0, self._grid.get_width_ratios()))
        down = np.cumsum(np.append(0, self._grid.get_height_ratios()))
        xs, ys = across / across[-1], 1 - down / down[-1]
        spans = [
            (c.colspan.start, c.rowspan.stop, c.colspan.stop, c.rowspan.start) for c in self._cells
        ]
        corners = np.array([[(xs[a], ys[b]), (xs[c], ys[d])] for a, b, c, d in spans])
        for box, points in zip(self._boxes, corners, strict=True):
            box.set_points(points)
        outer = [cast(Bbox, axes.get_tightbbox(for_layout_only=True)).extents for axes in self.axes]
        left, below, right, above = np.abs(np.array(outer) - [a.bbox.extents for a in self.axes]).T
        inner = max(left[corners[:, 0, 0] > 0], default=0)
        gap = np.array([inner + right.max(), below.max() + above.max()]) + self._em / 2
        foot = below.max() + legend.get_window_extent().height if legend else 0
        room = size - (0, foot + above.max() * bool(host.get_title()))
        for box, points in zip(self._boxes, corners, strict=True):
            low, high = points * (room + gap) + (0, foot)
            box.set_points(np.array([low, np.maximum(high - gap, low + self._em)]) / size)


def line_style(index: int) -> dict[str, Any]:
    """The colour and dashes of the `index`-th series, from the user's colours if they set any."""
    cycle = rcParams["axes.prop_cycle"]
    is_set = cycle != rcParamsDefault["axes.prop_cycle"] and "color" in cycle.keys
    colours = cycle.by_key()["color"] if is_set else _COLOURS
    turn, colour = divmod(index, len(colours))
    return {"color": colours[colour], "linestyle": _DASHES[turn % len(_DASHES)]}


def legend_entries(panels: Sequence[Axes]) -> dict[str, Any]:
    """The handle of each label in any of these panels."""
    pairs = (
        pair for axes in panels for pair in zip(*axes.get_legend_handles_labels(), strict=True)
    )
    return {label: handle for handle, label in pairs}


@styled
def save_figure(figure: Figure, folder: Path, name: str) -> Path:
    """Write `name`.png and `name`.pdf, and return the PNG's path."""
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / f"{name}.png")
    figure.set_layout_engine("none")  # Laid out once; the PDF need not pay for it again.
    figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})
    return folder / f"{name}.png"


def for_notebook(figure: Figure) -> Figure:
    """A notebook shows a figure only if pyplot is in use, or if the figure can draw itself."""
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    figure.savefig(picture := io.BytesIO(), format="png", dpi=110)
    return picture.getvalue()
