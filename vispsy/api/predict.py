"""What `vispsy predict` does: one model's response to one stimulus, saved and drawn."""

from pathlib import Path
from typing import Any

from vispsy import stimuli
from vispsy._shared.errors import InputError
from vispsy._shared.output import output_folder
from vispsy._shared.parameters import parameters_of
from vispsy._shared.settings import Settings, share_settings
from vispsy._shared.text_table import text_table
from vispsy.models.loading import make
from vispsy.models.parameters import describe, settable, with_parameters
from vispsy.models.registry import sees_colour
from vispsy.report.prediction import FILES, pictured, write_prediction
from vispsy.stimuli.registry import find_generator
from vispsy.stimulus import Stimulus


def predict(
    model: str,
    stimulus: str,
    out: Path,
    *,
    ppd: float | None,
    white: float | None,
    gamma: float | None,
    colour_space: str | None,
    settings: Settings,
    overwrite: bool,
) -> str:
    chosen, path = make(model), Path(stimulus)
    is_file = stimulus not in stimuli.names() and (
        path.exists() or (path.suffix and ":" not in path.suffix)
    )
    drawn = () if is_file else parameters_of(find_generator(stimulus))
    shared = share_settings(settings, {model: settable(chosen), stimulus: drawn})
    chosen = with_parameters(chosen, model, shared[model])
    if is_file:
        shown, account = _read(
            path,
            ppd,
            white=white,
            gamma=gamma,
            colour=sees_colour(chosen),
            colour_space=colour_space,
        )
    elif gamma is not None or colour_space:
        flag = "--colour-space" if colour_space else "--gamma"
        raise InputError(f"{flag} is for image files: a generator gives luminance. Leave it out.")
    else:
        given = {name: v for name, v in (("ppd", ppd), ("white", white)) if v is not None}
        shown = stimuli.make(stimulus, **given | shared[stimulus])
        account = "Luminance was generated in cd/m²."
    if shown.is_colour and not sees_colour(chosen):
        account += f" {model} is achromatic, and sees only the luminance."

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
    table = [text_table(targets)] if targets else []
    return "\n".join(
        [f"{stimulus}: {account}", *table, f"Wrote the response and its figure to {out}"]
    )


def _read(path: Path, ppd: float | None, **reading: Any) -> tuple[Stimulus, str]:
    from vispsy.stimuli.image_files.colour import read_picture

    if not path.exists():
        raise InputError(f"{path} does not exist. Give an image file, or a generator's name.")
    if ppd is None:
        raise InputError(f"{path} does not say how large it is in degrees. Give --ppd.")
    return read_picture(path, ppd, **reading)
