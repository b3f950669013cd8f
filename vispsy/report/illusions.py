"""Response images and line profiles for each illusion (Bertalmío et al. 2020, Figs. 4 to 15)."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from vispsy.replication.illusions import CRITERIA, panels
from vispsy.replication.study import Finding, Replicated
from vispsy.report.page import Block, Paragraph, Picture, Table, number
from vispsy.report.style import Canvas, line_style, styled
from vispsy.stimulus import Array

Line = tuple[int, NDArray[np.intp], NDArray[np.intp]]
"""Part of a line profile: a panel's index, and the rows and columns of its pixels."""


def illusion_picture(outcome: Replicated, illusion: str) -> Picture:
    responses = {label: each[illusion].responses for label, each in outcome.evidence.items()}
    findings = [each for each in outcome.findings if each.claim.endswith(f"/{illusion}")]
    notes = [f"{each.model}: {each.note}" for each in findings if each.note]
    caption = " ".join([f"{illusion}. Criterion: {CRITERIA[illusion]}.", *notes])
    return Picture(illusion, _figure(illusion, responses, findings), caption)


def illusion_blocks(outcome: Replicated) -> list[Block]:
    guide = Paragraph(
        "Each figure shows the stimulus and the responses, over their profiles along the orange "
        "line. Shading marks the targets, or in grating induction the inducer's dark bars."
    )
    return [effects_table(outcome.findings), _fragile(outcome), guide]


def _fragile(outcome: Replicated) -> Table:
    rows = [
        {
            "Illusion": illusion,
            "Model": label,
            "Turns on": cause,
            "Value": number(effect.value, 3),
            "Read the other way": number(other, 3),
        }
        for label, effects in outcome.evidence.items()
        for illusion, effect in effects.items()
        for cause, other in effect.turns_on.items()
    ]
    return Table(rows, "The verdicts that turn on the targets' rims, or on rescaling each image.")


def effects_table(findings: Sequence[Finding]) -> Table:
    """A row for each illusion, and a column for each model."""
    rows: dict[str, dict[str, str]] = {}
    for each in findings:
        illusion = each.claim.rpartition("/")[2]
        rows.setdefault(illusion, {"Illusion": illusion})[each.model] = _marked(each)
    labels = dict.fromkeys(each.model for each in findings)
    totals = {label: str(sum(f.holds for f in findings if f.model == label)) for label in labels}
    return Table(
        [*rows.values(), {"Illusion": "Illusions shown", **totals}],
        "Effects, as shares of the range of the model's response; for tilt, of the contrast. A "
        "positive one is in the direction that people see, and ✓ means that it holds.",
    )


def _marked(finding: Finding) -> str:
    return number(finding.value, 3) + "\N{NO-BREAK SPACE}✓" * finding.holds


@styled
def _figure(
    illusion: str, responses: Mapping[str, Sequence[Array]], findings: Sequence[Finding]
) -> Figure:
    views = {"Stimulus": [each.luminance / each.white for each in panels(illusion)]}
    views |= {f"{each.model}: {_marked(each)}": list(responses[each.model]) for each in findings}
    columns = min(len(views), 5)
    rows = -(-len(views) // columns)
    height = 2.6 if len(panels(illusion)) == 1 else 1.95
    heights = [height - 1.2, 0.95] * rows
    canvas = Canvas(rows * height, 2 * rows * columns, columns, heights=heights)
    pairs = np.array(canvas.axes).reshape(rows, 2, columns).swapaxes(1, 2).reshape(-1, 2)
    for spare in pairs[len(views) :].flat:
        spare.set_axis_off()
    lines = _lines(illusion)
    for index, (title, images) in enumerate(views.items()):
        above, below = pairs[index]
        above.imshow(np.hstack(images), cmap="gray")  # A pair shares one grey scale.
        above.set_title(title, fontsize="small")
        above.set(xticks=[], yticks=[])
        above.spines[:].set(visible=True, color="0.7")
        if index == 0:
            for panel, y, x in lines:
                above.plot(x + panel * images[0].shape[1], y, linewidth=0.7, **line_style(1))
        if illusion == "poggendorff":
            _zoom(below, images[0])
        else:
            _profile(below, illusion, images, lines, colour=int(index == 0))
    return canvas.figure


def _lines(illusion: str) -> list[Line]:
    """The lines along which the paper reads its profiles."""
    shown = panels(illusion)
    side = len(shown[0].luminance)
    if illusion == "poggendorff":
        return []
    if illusion == "tilt":
        steps = np.arange(side // 4, 3 * side // 4)
        return [(panel, side - 1 - steps, steps) for panel in (0, 1)]
    if len(shown) == 2:
        columns = np.arange(side if illusion == "dungeon" else side // 2)
        return [(panel, np.full(columns.size, side // 2 + 3), columns) for panel in (0, 1)]
    masks = sorted(shown[0].targets.values(), key=lambda mask: np.nonzero(mask)[1].mean())
    lines = []
    for mask, columns in zip((masks[0], masks[-1]), np.split(np.arange(side), 2), strict=True):
        counts = mask.sum(axis=1)
        widest = np.flatnonzero(counts == counts.max())
        lines.append((0, np.full(columns.size, widest[len(widest) // 2]), columns))
    return lines


def _profile(
    axes: Axes, illusion: str, images: Sequence[Array], lines: Sequence[Line], colour: int
) -> None:
    targets = [np.any(list(each.targets.values()), axis=0) for each in panels(illusion)]
    profile = np.concatenate([images[panel][y, x] for panel, y, x in lines])
    inside = np.concatenate([targets[panel][y, x] for panel, y, x in lines])
    span = axes.get_xaxis_transform()
    if not inside.all():
        axes.fill_between(np.arange(inside.size), 0, 1, where=inside, transform=span, color="0.88")
    if illusion == "grating-induction":  # The inducer, to show that the bar is in counterphase.
        inducer = panels(illusion)[0].luminance[0]
        axes.fill_between(
            np.arange(inducer.size),
            0,
            1,
            where=inducer < inducer.mean(),
            transform=span,
            color="0.7",
        )
    axes.plot(profile, linewidth=0.7, **line_style(colour))
    axes.set(xticks=[], xmargin=0)
    axes.tick_params(labelsize="small")


def _zoom(axes: Axes, image: Array) -> None:
    """The middle of the bar, on a grey scale of its own that leaves out its edges' ripples."""
    (stimulus,) = panels("poggendorff")
    bar = image[stimulus.targets["bar"].any(axis=1), 70:130]
    reach = max(np.ptp(bar[len(bar) // 2]), np.ptp(image) / 50)
    axes.imshow(bar, cmap="gray", vmin=bar.mean() - reach, vmax=bar.mean() + reach)
    axes.set(xticks=[], yticks=[], xlabel="The bar, enlarged")
    axes.spines[:].set(visible=True, color="0.7")


def one_set_blocks(outcome: Replicated) -> list[Block]:
    notes = [
        {"Illusion": each.claim.rpartition("/")[2], "Model": each.model, "Note": each.note}
        for each in outcome.findings
        if each.note
    ]
    return [effects_table(outcome.findings), Table(sorted(notes, key=lambda row: row["Illusion"]))]
