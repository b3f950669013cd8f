"""The metrics of image quality, on one pair of images."""

from collections.abc import Mapping
from typing import Any

from vispsy._shared.errors import InputError
from vispsy._shared.parallel import Progress, no_progress, run_all
from vispsy.models.discrimination import distance
from vispsy.models.registry import Model, kind_of
from vispsy.stimulus import Stimulus

METRICS = ("inrf-iq", "inrf-iq-stacked", "inrf-iq-2023", "dn", "dn-wc", "psnr", "ssim")
KINDS = ("metric", "contrast")


def check_measures_quality(models: Mapping[str, Model]) -> None:
    for label, model in models.items():
        if kind_of(model) not in KINDS:
            raise InputError(
                f"{label} is a {kind_of(model)} model, and image quality is read from a "
                f"{' or '.join(KINDS)} model. Try {', '.join(METRICS)}."
            )


def quality(
    models: Mapping[str, Model],
    reference: Stimulus,
    distorted: Stimulus,
    progress: Progress = no_progress,
) -> list[dict[str, Any]]:
    """A row per model: its distance, or, for PSNR and SSIM, their usual value."""
    calls = [(label, model, reference, distorted) for label, model in models.items()]
    return run_all(_row, calls, jobs=1, progress=progress)


def _row(label: str, model: Any, reference: Stimulus, distorted: Stimulus) -> dict[str, Any]:
    try:
        value = distance(model, reference, distorted)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if hasattr(model, "reading"):
        return {"model": label, "value": model.reading(value), "higher is": "more alike"}
    return {"model": label, "value": value, "higher is": "more different"}
