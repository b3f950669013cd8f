"""Image quality: do a model's distances follow people's opinions of distorted images?"""

import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.parameters import Resolution
from vispsy.analysis.benchmark import BENCHMARKS, Benchmark
from vispsy.analysis.quality import KINDS, METRICS
from vispsy.data.images import read_image
from vispsy.data.quality_scores import read_quality_scores
from vispsy.models.discrimination import distance_from
from vispsy.models.registry import Model


@BENCHMARKS.register("image-quality")
def image_quality(
    *,
    data: Path | None = None,
    ppd: Resolution = 64.0,
    score_column: str | None = None,
    higher_is: Literal["better", "worse"] | None = None,
) -> Benchmark:
    """Opinion scores of distorted images: TID2008, TID2013 or your own table. Needs --data."""
    if data is None:
        raise InputError(
            "image-quality needs --data: the folder of TID2008 or TID2013 (from ponomarenko.info), "
            "or a table with the columns reference, distorted, and mos, dmos or score."
        )
    scores = read_quality_scores(data, score_column)
    direction = higher_is or ("worse" if "dmos" in scores.score_column.lower() else "better")
    sign = 1 if direction == "worse" else -1
    return Benchmark(
        name="image-quality",
        title="Image quality",
        source=f"the opinion scores in {data.name or data}",
        measure="Opinion score",
        unit=f"{scores.score_column}, higher is {direction}",
        conditions=scores.rows.assign(se=math.nan, weight=1.0, scored=True),
        ceiling=math.nan,
        predict=partial(_distances, files=scores.files, ppd=ppd, sign=sign),
        default_models=METRICS,
        kinds=KINDS,
        batch="reference",
        notes=[
            f"A higher score is taken to be {direction}, so the prediction is the distance from "
            f"the reference{'' if sign > 0 else ', negated'}. If that is wrong, set higher_is. The "
            "distance of psnr is −PSNR, and that of ssim is 1 − SSIM.",
            f"Images are seen at {ppd:g} px/deg, and every model sees their luminance alone. "
            "Pearson's r is for the distances as they are, with no curve fitted.",
            *scores.account,
        ],
    )


def _distances(
    model: Model, rows: pd.DataFrame, *, files: Mapping[str, Path], ppd: float, sign: int
) -> Array:
    references = {name: read_image(files[name], ppd)[0] for name in rows["reference"].unique()}
    measures = {name: distance_from(model, each) for name, each in references.items()}
    distances = []
    for reference, image in zip(rows["reference"], rows["image"], strict=True):
        distorted, _ = read_image(files[image], ppd, white=references[reference].white)
        try:
            distances.append(measures[reference](distorted))
        except InputError as error:
            raise InputError(f"{reference} and {image}: {error}") from None
        if math.isinf(distances[-1]):
            raise InputError(
                f"{image} has the luminance of {reference}, for which this model has no finite "
                "value. Leave out that row, or the model."
            )
    return sign * np.array(distances)
