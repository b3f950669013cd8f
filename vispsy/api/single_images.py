"""What `vispsy predict` and `vispsy quality` do: models on one image, or on a pair."""

from functools import partial
from pathlib import Path
from typing import Any

from vispsy import stimuli
from vispsy._shared.messages import InputError
from vispsy._shared.output import output_folder
from vispsy._shared.parallel import run_all
from vispsy._shared.parameters import Settings, parameters_of, share_settings
from vispsy._shared.progress import progress_bar
from vispsy._shared.tables import text_table
from vispsy.models.contract.entrant import Models, load_entrants, make
from vispsy.models.contract.model import kind_of, optional, sees_colour
from vispsy.models.contract.parameters import describe, settable, with_parameters
from vispsy.models.readouts.discrimination import distance
from vispsy.report.images import PREDICTION_FILES, pictured, write_prediction
from vispsy.scoring.tasks.quality import KINDS, METRICS
from vispsy.stimuli.image_files.picture import read_picture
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
    has_suffix = path.suffix and ":" not in path.suffix
    is_file = stimulus not in stimuli.names() and (path.exists() or has_suffix)
    drawn = () if is_file else parameters_of(find_generator(stimulus))
    shared = share_settings(settings, {model: settable(chosen), stimulus: drawn})
    chosen = with_parameters(chosen, model, shared[model])
    if is_file:
        reading = {"white": white, "gamma": gamma, "colour_space": colour_space}
        shown, account = _read(path, ppd, colour=sees_colour(chosen), **reading)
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
    with output_folder(out, PREDICTION_FILES, record, overwrite=overwrite) as folder:
        targets = write_prediction(folder, model, drawable, shown)
    lines = [f"{stimulus}: {account}", text_table(targets) if targets else ""]
    return "\n".join([*filter(None, lines), f"Wrote the response and its figure to {out}"])


def _read(path: Path, ppd: float | None, **reading: Any) -> tuple[Stimulus, str]:
    from vispsy.stimuli.image_files.picture import read_picture

    if not path.exists():
        raise InputError(f"{path} does not exist. Give an image file, or a generator's name.")
    if ppd is None:
        raise InputError(f"{path} does not say how large it is in degrees. Give --ppd.")
    return read_picture(path, ppd, **reading)


def quality(
    reference: Path,
    distorted: Path,
    models: Models,
    *,
    ppd: float,
    white: float | None,
    gamma: float | None,
    colour_space: str | None,
    settings: Settings,
) -> str:
    """A row per model: its distance, or, for PSNR and SSIM, their usual value."""
    loaded = {each.label: each.model for each in load_entrants(models or METRICS, settings)}
    for label, model in loaded.items():
        if kind_of(model) not in KINDS:
            raise InputError(
                f"{label} is a {kind_of(model)} model, and image quality is read from a "
                f"{' or '.join(KINDS)} model. Try {', '.join(METRICS)}."
            )
    colour = any(map(sees_colour, loaded.values()))
    read = partial(read_picture, ppd=ppd, gamma=gamma, colour=colour, colour_space=colour_space)
    first, first_account = read(reference, white=white)
    # The same white for both, or a file of luminances would be scaled by its own brightest pixel.
    second, second_account = read(distorted, white=first.white)
    if first.luminance.shape != second.luminance.shape:
        sizes = ["{1}×{0} px".format(*each.luminance.shape) for each in (first, second)]
        raise InputError(
            f"{reference} is {sizes[0]} and {distorted} is {sizes[1]}. Give images of one size."
        )
    calls = [(label, model, first, second) for label, model in loaded.items()]
    with progress_bar("quality") as progress:
        rows = run_all(_row, calls, jobs=1, progress=progress)
    accounts = f"{reference}: {first_account}\n{distorted}: {second_account}"
    return f"{accounts}\nBoth are seen at {ppd:g} px/deg.\n{text_table(rows)}"


def _row(label: str, model: Any, reference: Stimulus, distorted: Stimulus) -> dict[str, Any]:
    try:
        value = distance(model, reference, distorted)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if reading := optional(model, "reading"):
        return {"model": label, "value": reading(value), "higher is": "more alike"}
    return {"model": label, "value": value, "higher is": "more different"}
