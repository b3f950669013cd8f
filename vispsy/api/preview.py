"""`vispsy.preview`."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PIL.Image import Image

from vispsy._shared.output import output_folder
from vispsy._shared.progress import progress_bar
from vispsy.api.calibrate import Calibration, display_of
from vispsy.api.result import FilePath, Result, Summary
from vispsy.api.run import given_protocol
from vispsy.lab.procedures.procedure import procedure_of
from vispsy.lab.protocol.plan import plan_trials
from vispsy.lab.run_folder.record import Run
from vispsy.lab.run_folder.writer import RunWriter, open_run
from vispsy.lab.screen.stage import check_corner
from vispsy.lab.session.checks import check_design
from vispsy.lab.session.preview import MOST_CONDITIONS, duration, screens
from vispsy.report.images import screen_sheet
from vispsy.report.page import Paragraph, Table
from vispsy.report.style import Figure, Place, Size, plotted
from vispsy.stimuli.registry import Generator

_SCREENS, _SHEET = "screens", "overview.png"


class Preview(Result):
    """What an observer will meet.

    Attributes:
        screens: a picture of each kind of screen, by name, and then of each condition.
        minutes: about how long a run takes.
    """

    def __init__(self, writer: RunWriter, pictures: dict[str, Image]) -> None:
        self.name, self.screens = writer.run.name, pictures
        self._protocol, self._trials = writer.run.protocol, len(writer.plan)
        self._seconds = duration(writer)
        self.minutes = sum(self._seconds.values()) / 60

    def plot(self, *, ax: Place = None, size: Size = None) -> Figure:
        """Every kind of screen, on one sheet."""
        return plotted(ax, size, self._sheet)

    def _sheet(self) -> Figure:
        kinds = {k: v for k, v in self.screens.items() if not k.startswith("condition")}
        return screen_sheet(kinds)

    def save(self, out: FilePath) -> Path:
        """Write the pictures to a folder. They replace those of any earlier preview."""
        record = {"command": "preview"}
        with output_folder(Path(out), [_SCREENS, _SHEET], record) as folder:
            (folder / _SCREENS).mkdir()
            for number, (name, picture) in enumerate(self.screens.items(), start=1):
                file = f"{number:02}-{name.replace(' ', '-')}.png"
                picture.save(folder / _SCREENS / file, compress_level=1)
            self._sheet().savefig(folder / _SHEET, dpi=130)
            # All that is there has just been found to be an earlier preview's, and untouched.
            shutil.rmtree(Path(out, _SCREENS), ignore_errors=True)
        return Path(out)

    def _summary(self) -> Summary:
        protocol = self._protocol
        most = "at most " if procedure_of(protocol).may_skip else ""
        parts = [{"Spent on": k, "Minutes": f"{v / 60:.1f}"} for k, v in self._seconds.items() if v]
        text = (
            f"{self.name} has {most}{self._trials} trials, and takes {most}about "
            f"{max(self.minutes, 1):.0f} min if an answer takes "
            f"{self._seconds['answers'] / self._trials:g} s."
        )
        blocks: Summary = [Paragraph(text), Table(parts)]
        if len(protocol.conditions()) > MOST_CONDITIONS:
            blocks.append(Paragraph(f"Only the first {MOST_CONDITIONS} conditions are pictured."))
        return blocks


def preview(
    protocol: FilePath | Mapping[str, Any],
    *,
    display: FilePath | Calibration | None = None,
    photodiode: str | None = None,
) -> Preview:
    """Picture every kind of screen in an experiment, and estimate its length. It opens no window.

    The arguments are those of `vispsy.run`. Without a `display`, the screen is 1920×1080 px or as
    much larger as the stimuli need, at the protocol's own `ppd`.
    """
    functions: dict[str, Generator] = {}
    name, recipe, home = given_protocol(protocol, functions)
    check_corner(photodiode)
    profile = None if display is None else display_of(display)
    record = Run(
        name=name,
        observer="1",
        origin="simulated",
        seed=0,
        ppd=profile.ppd if profile else recipe.ppd,
        planned_trials=len(plan_trials(recipe, "1", 0)),
        protocol=recipe,
    )
    with (
        tempfile.TemporaryDirectory() as scratch,
        open_run(Path(scratch, "run"), record) as writer,
    ):
        with progress_bar("Checking the design") as progress:
            writer.save_pixels(home, functions, progress)
            check_design(writer, profile, photodiode, progress)
        return Preview(writer, screens(writer, profile, photodiode))
