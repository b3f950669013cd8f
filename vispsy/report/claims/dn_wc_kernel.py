"""The derived kernel's weights and shape, as in Malo et al. (2024), Figs. 10 and 12."""

from matplotlib.figure import Figure

from vispsy._shared.arrays import Array
from vispsy.models.dn_constants import LEFT, RIGHT
from vispsy.replication.claims.dn_wc_kernel import stretch
from vispsy.replication.study import Replicated
from vispsy.report.page import Block, Picture
from vispsy.report.replication import findings_table
from vispsy.report.style import PAGE_WIDTH, line_style, styled

_BANDS = ("high", "16", "8", "4", "2", "low")


def blocks(outcome: Replicated) -> list[Block]:
    (evidence,) = outcome.evidence.values()
    caption = (
        "Left: the derived weights beside the hand-tuned ones. Right: the pools of the sensors "
        "that answer most and least to a horizontal grating, with width over height."
    )
    figure = _figure(evidence["weights"], evidence["pools"])
    return [findings_table(outcome.findings), Picture("dn-wc-kernel", figure, caption)]


@styled
def _figure(weights: Array, pools: Array) -> Figure:
    figure = Figure(figsize=(PAGE_WIDTH, 2.1))
    panels = figure.subplots(1, 4, width_ratios=[3, 3, 2, 2])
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
    return figure
