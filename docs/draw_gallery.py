"""Draw docs/gallery.md and its pictures: `python docs/draw_gallery.py`."""

from pathlib import Path

import numpy as np
import skimage.data

from vispsy import stimuli
from vispsy.report.images import picture_of, thumbnail
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimuli.sets.encoding import write_png

# scikit-image installs this photograph.
EXAMPLES = {"image": {"path": Path(skimage.data.data_dir, "camera.png"), "ppd": 64, "gamma": 1}}
INTRODUCTION = """# Gallery

Use this page to find a stimulus. Each row shows one *generator*, a function that draws a stimulus,
with its default parameters. The *targets* are the regions that an observer judges, under the names
that a protocol uses. [Stimuli](stimuli.md) explains how to draw, change and export them.

The grey levels here are proportional to luminance, so an ordinary screen does not show the
illusions at their true strength. The photograph for `image` comes with scikit-image.
`python docs/draw_gallery.py` makes this page.

| Picture | Generator | Targets | What people see |
|---|---|---|---|
"""


def draw_gallery(docs: Path) -> None:
    (docs / "images" / "gallery").mkdir(parents=True, exist_ok=True)
    rows = [draw_row(name, docs) for name in stimuli.names()]
    (docs / "gallery.md").write_text(INTRODUCTION + "".join(rows), encoding="utf-8")


def draw_row(name: str, docs: Path) -> str:
    stimulus = stimuli.make(name, **EXAMPLES.get(name, {}))
    shown = picture_of(thumbnail(stimulus)) / (1 if stimulus.is_colour else stimulus.white)
    levels = np.rint(255 * shown).astype(np.uint8)
    picture = f"images/gallery/{name}.png"
    write_png(levels if len(levels) > 1 else levels.repeat(40, axis=0), docs / picture)
    targets = [f"`{target}`" for target in stimulus.targets]
    cells = [
        f"![{name}]({picture})",
        f"`{name}`: {GENERATORS.summary(name)}",
        ", ".join(targets) if len(targets) < 5 else f"{targets[0]} to {targets[-1]}",
        stimulus.percept.sentence if stimulus.percept else "",
    ]
    return f"| {' | '.join(cells)} |\n"


if __name__ == "__main__":
    draw_gallery(Path(__file__).parent)
