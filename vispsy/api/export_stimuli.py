"""`vispsy.export_stimuli`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from vispsy._shared.files import images_named
from vispsy._shared.messages import InputError, unknown
from vispsy._shared.output import output_folder
from vispsy._shared.parameters import Settings, share_settings
from vispsy._shared.progress import progress_bar
from vispsy._shared.recipes import find_recipe, shipped_recipes
from vispsy.api.calibrate import Calibration, display_of
from vispsy.api.result import FilePath, Result, Summary
from vispsy.lab.display.profile import Display
from vispsy.report import images as contact_sheet
from vispsy.report.page import Paragraph
from vispsy.report.style import Figure, Place, Size, plotted
from vispsy.stimuli import load_set, names
from vispsy.stimuli.colour_spaces import find_space
from vispsy.stimuli.registry import Generator, label_of
from vispsy.stimuli.sets import design, export
from vispsy.stimuli.sets.design import Block
from vispsy.stimuli.sets.encoding import Encoding
from vispsy.stimulus import Stimulus


class SavedSet(Result):
    """A stimulus set on the disk.

    Attributes:
        folder: where it is.
        stimuli: each `Stimulus` by its name, as `vispsy.stimuli.load_set` gives them.
    """

    def __init__(self, folder: Path, sentences: Sequence[str]) -> None:
        self._sentences = sentences
        self.folder: Path = folder
        self.stimuli: Mapping[str, Stimulus] = load_set(folder)

    @property
    def manifest(self) -> pd.DataFrame:
        """A row for each stimulus, as in `manifest.csv`."""
        return pd.read_csv(self.folder / export.MANIFEST, encoding="utf-8-sig")

    def plot(self, *, ax: Place = None, size: Size = None) -> Figure:
        """The contact sheet."""
        return plotted(ax, size, contact_sheet.contact_sheet, self.folder)

    def _summary(self) -> Summary:
        return [*map(Paragraph, self._sentences)]


def export_stimuli(
    source: FilePath | Generator,
    out: FilePath,
    *,
    settings: Settings | None = None,
    cross: Mapping[str, Any] | None = None,
    seeds: int | None = None,
    display: FilePath | Calibration | None = None,
    bits: Literal[8, 16] | None = None,
    gamma: float | None = None,
    colour_space: FilePath | None = None,
    lossless: Literal["npy", "tiff"] = "npy",
    overwrite: bool = False,
) -> SavedSet:
    """Export a stimulus set, with masks and a conditions file for PsychoPy.

    Args:
        source: a generator (its name, `module:name`, or a function), a shipped set, or a recipe.
        out: the folder to write.
        settings: fixed parameters.
        cross: a list of values for each of some parameters. Every combination is drawn. For a
            parameter that names a file, a value may be a folder of images, or a pattern.
        seeds: draw random stimuli with this many seeds, from 0.
        display: export for this profile, at its resolution and through its curve.
        bits: the PNGs' depth: 8 unless the display has more.
        gamma: without a display, encode the PNGs' levels for this gamma; 1 by default.
        colour_space: write RGB for this display: a name, or the file of its ICC profile.
        lossless: the format of the luminance files: "npy" or "tiff".
        overwrite: replace a set that was exported with other settings.
    """
    screen = None if display is None else display_of(display)
    if lossless not in ("npy", "tiff") or bits not in (None, 8, 16):
        raise InputError('lossless must be "npy" or "tiff", and bits 8 or 16.')
    encoding, blocks = _encoding(bits, gamma, screen, colour_space), _find(source)
    if screen:
        blocks = [block.with_values("ppd", [screen.ppd]) for block in blocks]
    for key, value in (settings or {}).items():
        blocks = _apply(blocks, key, [value])
    for key, values in {**(cross or {}), **({"seed": range(seeds)} if seeds else {})}.items():
        is_one = isinstance(values, str | os.PathLike)
        blocks = _apply(blocks, key, [values] if is_one else list(values))
    total = design.count(blocks)
    for block in blocks:
        block.check()

    record: dict[str, Any] = {
        "command": "stimuli",
        "design": [
            {"generator": label_of(each.generator), "fixed": each.fixed, "factors": each.factors}
            for each in blocks
        ],
        "lossless": lossless,
        "png": {"bits": encoding.bits, "curve": encoding.curve, "levels": encoding.account},
        "display": screen.model_dump(mode="json") if screen else None,
    }
    files = [*export.FILES, *contact_sheet.FILES]
    with (
        output_folder(Path(out), files, record, overwrite=overwrite) as folder,
        progress_bar("Drawing") as progress,
    ):
        worst = export.write_set(blocks, folder, encoding, lossless, progress)
        contact_sheet.write_contact_sheet(folder)
    sentences = [
        encoding.account,
        f"At {encoding.bits} bits they miss the intended luminance by up to {worst:.2g} cd/m².",
        f"Wrote {total:,} {'stimulus' if total == 1 else 'stimuli'} to {out}",
    ]
    return SavedSet(Path(out), sentences)


def _encoding(
    bits: int | None, gamma: float | None, screen: Display | None, space: FilePath | None
) -> Encoding:
    if space is not None:
        if screen or gamma is not None:
            raise InputError("--colour-space has its own curve. Leave out --display and --gamma.")
        return Encoding(bits or 8, space=find_space(os.fspath(space)))
    if screen is None:
        if gamma is not None and not 0.1 <= gamma <= 10:
            raise InputError(f"--gamma {gamma:g} is not a display's gamma. Give 0.1 to 10.")
        return Encoding(bits or 8, gamma or 1.0)
    if gamma is not None:
        raise InputError("--display has its own measured curve. Leave --gamma out.")
    if bits and bits < screen.bits:
        raise InputError(f"--bits {bits} cannot hold the display's {screen.bits}. Use --bits 16.")
    return Encoding(bits or (8 if screen.bits == 8 else 16), screen=screen)


def _find(source: FilePath | Generator) -> list[Block]:
    if callable(source):
        return [Block(source, {})]
    name, sets, path = os.fspath(source), shipped_recipes("stimuli"), Path(source)
    if name in names() or (":" in name[2:] and not path.is_file()):
        return [Block(name, {})]
    if not (name in sets or path.is_file() or path.suffix or len(path.parts) > 1):
        raise unknown("stimulus or set", name, [*names(), *sets])
    return design.read_design(find_recipe("stimuli", name))


def _apply(blocks: Sequence[Block], key: str, values: Sequence[Any]) -> list[Block]:
    """Give these values to each generator that has the parameter."""
    if not values:
        raise InputError(f"--cross {key} has no values. Write --cross NAME=A,B.")
    owner, _, name = key.rpartition(".")
    takers = [owner in ("", label_of(b.generator)) and name in b.parameters for b in blocks]
    if not any(takers):  # This raises the error that says what is unknown.
        share_settings({key: values}, {label_of(b.generator): b.parameters for b in blocks})
    changed = []
    for block, takes in zip(blocks, takers, strict=True):
        if takes and block.parameters[name].is_file:
            # Files named here are relative to the current folder, and not to the recipe's.
            given = map(os.fspath, values)
            files = [file for each in given for file in images_named(each, Path()) or [each]]
            if block.home != Path():
                files = [str(Path(file).absolute()) for file in files]
            block = block.with_values(name, files)
        elif takes:
            block = block.with_values(name, values)
        changed.append(block)
    return changed
