"""What a worker does for a score. It stands apart so that workers need not import statsmodels."""

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.convergence import convergence_notes
from vispsy._shared.errors import InputError
from vispsy._shared.parcel import Parcel


def attempt(
    predict: Parcel, model: Parcel, rows: pd.DataFrame, label: str, is_required: bool
) -> tuple[Array, list[str]] | str:
    """A search wanders into parameters at which a model has no answer. That must not end it."""
    readout, content = predict.open(), model.open()
    try:
        with convergence_notes() as notes:
            values = np.asarray(readout(content, rows), dtype=float)
        if np.isnan(values).any():
            raise InputError("it gives no prediction in some conditions.")
    except InputError as error:
        if is_required:
            raise InputError(f"{label}: {error}") from None
        return f"{label}: {error}"
    return values, notes
