"""`vispsy predict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vispsy._shared.errors import InputError
from vispsy.cli.options import Out, Overwrite, Settings, share_settings

if TYPE_CHECKING:
    from vispsy.stimulus import Stimulus


def command(
    model: Annotated[str, typer.Argument(help="A model's name, or module:name for your own.")],
    stimulus: Annotated[str, typer.Argument(help="A generator's name, or an image file.")],
    ppd: Annotated[
        float | None, typer.Option(help="Pixels per degree. An image file needs it.")
    ] = None,
    white: Annotated[float | None, typer.Option(help="The luminance of white, in cd/m².")] = None,
    gamma: Annotated[
        float | None, typer.Option(help="Decode an image's levels by this gamma; 1 is linear.")
    ] = None,
    settings: Settings = None,
    out: Out = Path("prediction"),
    overwrite: Overwrite = False,
) -> None:
    """Compute one model's response to one stimulus."""
    from vispsy import stimuli
    from vispsy._shared.output import output_folder
    from vispsy._shared.parameters import parameters_of
    from vispsy.cli.terminal import print_table
    from vispsy.models.loading import load_model, with_parameters
    from vispsy.models.registry import describe
    from vispsy.stimuli.registry import GENERATORS

    chosen = load_model(model)
    is_file = stimulus not in stimuli.names() and (Path(stimulus).exists() or Path(stimulus).suffix)
    drawn = () if is_file else parameters_of(GENERATORS[stimulus])
    shared = share_settings(settings, {model: describe(chosen), stimulus: drawn})
    chosen = with_parameters(chosen, model, shared[model])
    if is_file:
        shown, account = _read(Path(stimulus), ppd, white, gamma)
    elif gamma is not None:
        raise InputError("--gamma is for image files: a generator gives luminance. Leave it out.")
    else:
        given = {name: v for name, v in (("ppd", ppd), ("white", white)) if v is not None}
        shown = stimuli.make(stimulus, **given | shared[stimulus])
        account = "Luminance was generated in cd/m²."

    from vispsy.report.prediction import FILES, pictured, write_prediction

    drawable = pictured(model, chosen)
    record = {
        "command": "predict",
        "model": {"name": model, **describe(chosen)},
        "stimulus": {"name": stimulus, **shown.parameters, "ppd": shown.ppd, "white": shown.white},
        "checksum": shown.checksum,
        "luminance": account,
    }
    with output_folder(out, FILES, record, overwrite=overwrite) as folder:
        targets = write_prediction(folder, model, drawable, shown)
    print(f"{stimulus}: {account}")
    if targets:
        print_table(targets)
    print(f"Wrote the response and its figure to {out}")


def _read(
    path: Path, ppd: float | None, white: float | None, gamma: float | None
) -> tuple["Stimulus", str]:
    from vispsy.data.images import read_image

    if not path.exists():
        raise InputError(f"{path} does not exist. Give an image file, or a generator's name.")
    if ppd is None:
        raise InputError(f"{path} does not say how large it is in degrees. Give --ppd.")
    return read_image(path, ppd, white=white, gamma=gamma)
