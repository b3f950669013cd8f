"""`vispsy stimuli`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from vispsy._shared.errors import InputError, unknown
from vispsy.cli.options import Out, Overwrite, Settings, comma_separated, share_settings

if TYPE_CHECKING:
    from vispsy.lab.display import Display
    from vispsy.stimuli.design import Block
    from vispsy.stimuli.encoding import Encoding


def command(
    name_or_recipe: Annotated[
        str, typer.Argument(help="A generator's name, a shipped set's name, or a TOML recipe.")
    ],
    settings: Settings = None,
    cross: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=A,B,...", help="Draw each of these values; repeat for more."),
    ] = None,
    seeds: Annotated[
        int | None,
        typer.Option(min=1, max=100_000, help="Draw random stimuli with this many seeds, from 0."),
    ] = None,
    display: Annotated[
        Path | None, typer.Option(help="Export for this display.json: its ppd and its curve.")
    ] = None,
    bits: Annotated[
        Literal[8, 16] | None, typer.Option(help="PNG depth: 8 unless the display has more.")
    ] = None,
    gamma: Annotated[
        float | None,
        typer.Option(help="Without --display, encode PNG levels for this gamma; 1 by default."),
    ] = None,
    lossless: Annotated[
        Literal["npy", "tiff"], typer.Option(help="The format of the luminance files.")
    ] = "npy",
    out: Out = Path("stimulus-set"),
    overwrite: Overwrite = False,
) -> None:
    """Export a stimulus set, with masks and a conditions file for PsychoPy."""
    from dataclasses import asdict

    from vispsy._shared.output import output_folder
    from vispsy.cli.terminal import progress_bar
    from vispsy.lab.display import load_display
    from vispsy.stimuli import design, export

    screen = load_display(display) if display else None
    encoding = _encoding(bits, gamma, screen)
    blocks = _find(name_or_recipe)
    if screen:
        blocks = [block.with_values("ppd", [screen.ppd]) for block in blocks]
    seed_list = [f"seed={','.join(map(str, range(seeds)))}"] if seeds else []
    for setting in settings or ():
        blocks = _apply(blocks, setting, crossed=False)
    for setting in [*(cross or ()), *seed_list]:
        blocks = _apply(blocks, setting, crossed=True)
    total = design.count(blocks)
    for block in blocks:
        block.check()

    from vispsy.report import contact_sheet

    record: dict[str, Any] = {
        "command": "stimuli",
        "design": [asdict(block) for block in blocks],
        "lossless": lossless,
        "png": {"bits": encoding.bits, "curve": encoding.curve, "levels": encoding.account},
        "display": screen.model_dump(mode="json") if screen else None,
    }
    files = [*export.FILES, *contact_sheet.FILES]
    with (
        output_folder(out, files, record, overwrite=overwrite) as folder,
        progress_bar("Drawing") as progress,
    ):
        worst = export.write_set(blocks, folder, encoding, lossless, progress)
        contact_sheet.write_contact_sheet(folder)
    print(encoding.account)
    print(f"At {encoding.bits} bits they miss the intended luminance by up to {worst:.2g} cd/m².")
    print(f"Wrote {total:,} {'stimulus' if total == 1 else 'stimuli'} to {out}")


def _encoding(bits: int | None, gamma: float | None, screen: "Display | None") -> "Encoding":
    from vispsy.stimuli.encoding import Encoding

    if screen is None:
        if gamma is not None and not 0.1 <= gamma <= 10:
            raise InputError(f"--gamma {gamma:g} is not a display's gamma. Give 0.1 to 10.")
        return Encoding(bits or 8, gamma or 1.0)
    if gamma is not None:
        raise InputError("--display has its own measured curve. Leave --gamma out.")
    if bits and bits < screen.bits:
        raise InputError(f"--bits {bits} cannot hold the display's {screen.bits}. Use --bits 16.")
    return Encoding(bits or (8 if screen.bits == 8 else 16), screen=screen)


def _find(name: str) -> list["Block"]:
    from vispsy import stimuli
    from vispsy._shared.recipes import find_recipe, shipped_recipes
    from vispsy.stimuli.design import Block, read_design

    if name in stimuli.names():
        return [Block(name, {})]
    sets, path = shipped_recipes("stimuli"), Path(name)
    if not (name in sets or path.is_file() or path.suffix or len(path.parts) > 1):
        raise unknown("stimulus or set", name, [*stimuli.names(), *sets])
    return read_design(find_recipe("stimuli", name))


def _apply(blocks: Sequence["Block"], setting: str, *, crossed: bool) -> list["Block"]:
    """Give a --set or a --cross to each generator that has the parameter."""
    from vispsy._shared.parameters import parameters_of
    from vispsy.stimuli.registry import GENERATORS

    if crossed and not comma_separated(setting.partition("=")[2]):
        raise InputError(f"--cross {setting} has no values. Write --cross NAME=A,B.")
    owners = {block.generator: parameters_of(GENERATORS[block.generator]) for block in blocks}
    taken = {
        name: share_settings([setting], {name: names}, partial=True)[name]
        for name, names in owners.items()
    }
    if not any(taken.values()):
        share_settings([setting], owners)  # Raises the error that says what is unknown.
    changed = []
    for block in blocks:
        for name, text in taken[block.generator].items():
            block = block.with_values(name, comma_separated(text) if crossed else [text])
        changed.append(block)
    return changed
