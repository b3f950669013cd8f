"""The claims' figures: those that are described as a `Drawing`, and the few that need more."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from vispsy.models.parts.dn_constants import LEFT, RIGHT
from vispsy.replication.claims.dn_wc_convergence import (
    AUTHORS,
    STEPS,
    STRIDE,
    Configuration,
    Evidence,
)
from vispsy.replication.claims.dn_wc_kernel import stretch
from vispsy.replication.claims.inrf_effects import CENTRES, MEANS, SQUARES, SURROUNDS, step
from vispsy.replication.claims.white_in_noise import observers, predictions
from vispsy.replication.study import Curves, Drawing, Map, Replicated
from vispsy.report.images import frame
from vispsy.report.page import Picture, Table, number
from vispsy.report.style import PAGE_WIDTH, Canvas, legend_entries, line_style, styled

_CURVES_HEIGHT, _TITLE_HEIGHT = 2.0, 0.3
_MARKS: dict[str, dict[str, Any]] = {
    "lines": {},
    "points": {"linestyle": "none", "marker": "o", "markersize": 4, "alpha": 0.7},
    "cloud": {"linestyle": "none", "marker": ".", "markersize": 1.5, "rasterized": True},
}
_BANDS = ("high", "16", "8", "4", "2", "low")


@styled
def picture(drawing: Drawing) -> Picture:
    """Panels whose series have the same labels share one legend."""
    heights = [max(_height(each, PAGE_WIDTH / len(row)) for each in row) for row in drawing.rows]
    panels, columns = [each for row in drawing.rows for each in row], list(map(len, drawing.rows))
    share = "row" if drawing.share_y else False
    canvas = Canvas(sum(heights) + 0.2, len(panels), columns, heights=heights, sharey=share)
    legends: dict[tuple[str, ...], Axes] = {}
    for axes, panel in zip(canvas.axes, panels, strict=True):
        axes.set_title(panel.title)
        if isinstance(panel, Map):
            axes.imshow(panel.image, cmap="gray", interpolation="nearest")
            frame(axes)
        else:
            _plot(axes, panel)
            legends.setdefault(tuple(panel.series), axes)
    for labels, axes in legends.items():
        if len(labels) > 1 and len(legends) == 1:
            canvas.legend(legend_entries([axes]))
        elif len(labels) > 1:
            axes.legend(fontsize="small")
    return Picture(drawing.name, canvas.figure, drawing.caption)


def _height(panel: Curves | Map, width: float) -> float:
    if isinstance(panel, Curves):
        return _CURVES_HEIGHT
    return width * panel.image.shape[0] / panel.image.shape[1] + _TITLE_HEIGHT


def _plot(axes: Axes, panel: Curves) -> None:
    for index, (label, (x, y)) in enumerate(panel.series.items()):
        axes.plot(x, y, label=label, **line_style(index) | _MARKS[panel.marks])
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    if panel.marks == "points":
        axes.margins(x=0.5, y=0.1)
    for name in panel.log:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        # The style has mathematical text off, and the default labels are written in it.
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


@styled
def _crispening(outcome: Replicated) -> Picture:
    """Brightness scales on each surround (Bertalmío et al. 2020, Figs. 3 and 4)."""
    models = len(outcome.evidence)
    canvas = Canvas(4.8, 2 * models, models, sharex=True, sharey=True)
    grid = np.array(canvas.axes).reshape(2, -1)
    for column, (label, scales) in zip(grid.T, outcome.evidence.items(), strict=True):
        for axes, surround in zip(column, SURROUNDS, strict=True):
            for index, mean in enumerate(MEANS):
                luminances, responses = scales[surround, mean]
                scale = (responses - responses[0]) / (responses[-1] - responses[0] or 1)
                (line,) = axes.plot(luminances, scale, label=f"{mean:.0f}", **line_style(index))
                axes.plot(mean, np.interp(mean, luminances, scale), "o", ms=4, c=line.get_color())
        column[0].set_title(label)
        column[1].set_xlabel("Circle (cd/m²)")
    for axes, surround in zip(grid[:, 0], SURROUNDS, strict=True):
        axes.set_ylabel(f"Scale on {surround.replace('-', ' ')}")
    canvas.legend(legend_entries(canvas.axes), "Surround (cd/m²)")
    caption = (
        "The response at the centres of eleven circles, from 0 at the first to 1 at the last. "
        "Each curve is one surround, and its dot is at that surround's mean luminance."
    )
    return Picture("crispening", canvas.figure, caption)


@styled
def _dn_wc_kernel(outcome: Replicated) -> Picture:
    """The derived kernel's weights and shape, as in Malo et al. (2024), Figs. 10 and 12."""
    (evidence,) = outcome.evidence.values()
    weights, pools = evidence["weights"], evidence["pools"]
    canvas = Canvas(2.1, 4, 4, widths=[3, 3, 2, 2])
    panels = canvas.axes
    for axes, name, derived, tuned in zip(
        panels[:2], ("Left", "Right"), weights, (LEFT, RIGHT), strict=True
    ):
        axes.semilogy(_BANDS, derived, marker=".", label="Derived", **line_style(0))
        by_hand = [tuned.high_pass, tuned.fine, *tuned[1:]]
        axes.semilogy(_BANDS, by_hand, marker=".", label="Tuned", **line_style(1))
        axes.set(title=f"{name} weights", xlabel="Band (c/deg)")
        axes.invert_xaxis()
        axes.yaxis.set_major_formatter("{x:g}")
    panels[1].legend(loc="lower right")
    for axes, name, pool in zip(panels[2:], ("Most", "Least"), pools[[0, -1]], strict=True):
        axes.imshow(pool, cmap="gray")
        axes.set(title=f"{name}: {stretch(pool):.2f}", xticks=[], yticks=[])
    caption = (
        "Left: the derived weights beside the hand-tuned ones. Right: the pools of the sensors "
        "that answer most and least to a horizontal grating, with width over height."
    )
    return Picture("dn-wc-kernel", canvas.figure, caption)


@styled
def _irradiation(outcome: Replicated) -> Picture:
    """Responses to a light and a dark step (Bertalmío et al. 2020, Fig. 6)."""
    canvas = Canvas(2.5, 2, 2, sharey=True)
    grid = canvas.axes
    for axes, square in zip(grid, SQUARES, strict=True):
        inside = step(square).targets[square][0].nonzero()[0]
        axes.axvspan(inside[0] - 0.5, inside[-1] + 0.5, color="0.9")
        for index, (label, responses) in enumerate(outcome.evidence.items()):
            axes.plot(
                responses[square][0], label=label, zorder=10 - index / 10, **line_style(index)
            )
        axes.set(title=square.replace("_", " ").capitalize(), xlabel="Point", xmargin=0)
    grid[0].set_ylabel("Response")
    canvas.legend(legend_entries(grid))
    caption = "Responses along the two steps. The shading is the step's true extent."
    return Picture("irradiation", canvas.figure, caption)


@styled
def _on_off(outcome: Replicated) -> Picture:
    """The cell's response to its centre, at each bar width (Bertalmío et al. 2020, Fig. 2)."""
    responses = outcome.evidence["inrf"]
    canvas = Canvas(1.7, len(responses), len(responses), sharey=True)
    grid = canvas.axes
    for axes, (width, curve) in zip(grid, responses.items(), strict=True):
        axes.axvline(0.5, color="0.8", linewidth=0.6)
        axes.plot(CENTRES, curve, **line_style(0))
        axes.set(title=f"Bars of {width}", xlabel="Centre")
        axes.set_xticks([0, 0.5, 1], ["0", "½", "1"])
    grid[0].set_ylabel("Response")
    caption = "The rectified response against the centre's level, for each bar width in points."
    return Picture("on-off", canvas.figure, caption)


@styled
def _white_in_noise(outcome: Replicated) -> Picture:
    """The observers' illusion over noise frequency, and INRF's (Bertalmío et al. 2020, Fig. 5)."""
    predicted = predictions(outcome.evidence["inrf"])
    canvas = Canvas(5.2, 6, 3, sharex=True, sharey="row")
    grid = np.array(canvas.axes).reshape(2, 3)
    gratings = observers().groupby("grating_frequency")
    for (people, model), (grating, rows) in zip(grid.T, gratings, strict=True):
        noise = rows["noise_frequency"]
        people.errorbar(noise, rows["observed"], rows["se"], color="black", marker="o", ms=3)
        people.set_title(f"Grating of {grating} c/deg")
        for index, (reading, strength) in enumerate(predicted.loc[rows.index].items()):
            model.plot(noise, strength, label=reading, **line_style(index))
        model.set(xscale="log", xlabel="Noise (c/deg)")
        model.set_xticks(noise, [f"{each:g}" for each in noise])
        model.minorticks_off()
    for axes, label in zip(grid[:, 0], ("Observers (cd/m²)", "INRF"), strict=True):
        axes.set_ylabel(label)
    canvas.legend(legend_entries(canvas.axes))
    caption = (
        "Illusion strength: the target on a dark bar less that on a light bar. Above, 11 observers "
        "with standard errors (Betz et al. 2015). Below, INRF under each reading."
    )
    return Picture("white-in-noise", canvas.figure, caption)


def convergence_tables(outcome: Replicated) -> list[Table]:
    """Convergence and its approximations, as in Malo et al. (2024), Table 1."""
    return [
        Table(
            [_row(case, each) for case, each in evidence.items()],
            f"{label}. Errors are the median relative MSE in %.",
        )
        for label, evidence in outcome.evidence.items()
    ]


def _row(case: Configuration, evidence: Evidence) -> dict[str, str]:
    return {
        "Wiring": case.wiring,
        "Activation": case.activation,
        "Width": f"×{case.width:g}",
        "Inverse": "diverges" if math.isinf(evidence.inverse) else f"{evidence.inverse:.2g}",
        "f(x)": f"{evidence.activation:.3g}",
        "Convergence": f"{evidence.convergence:.3g}",
        "αx / Wf(x)": number(evidence.dominance, 1),
        "Largest eigenvalue / α": number(evidence.eigenvalue),
    }


def convergence_drawings(label: str, evidence: Mapping[Configuration, Evidence]) -> list[Drawing]:
    """As in Malo et al. (2024), Fig. 5."""
    panels = [
        Curves(
            wiring.capitalize(),
            "Euler steps",
            "Relative MSE (%)",
            {
                f"{case.activation} ×{case.width:g}": (range(0, STEPS + 1, STRIDE), each.course)
                for case, each in evidence.items()
                if case.wiring == wiring
            },
            log="y" if label != AUTHORS else "",
        )
        for wiring in dict.fromkeys(case.wiring for case in evidence)
    ]
    caption = f"{label} on one patch, from x = e in Euler steps of 1e-5, as in the paper."
    return [Drawing(f"dn-wc-convergence-{label}", caption, [panels], share_y=True)]


FIGURES_OF = {
    "crispening": _crispening,
    "dn-wc-kernel": _dn_wc_kernel,
    "irradiation": _irradiation,
    "on-off": _on_off,
    "white-in-noise": _white_in_noise,
}
