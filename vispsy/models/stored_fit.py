"""`fit.json`: a model with fitted parameters, and what they were fitted to."""

import json
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from vispsy._shared.errors import InputError
from vispsy._shared.recipes import shipped_recipes

FIT_FILE = "fit.json"
_MOST_BYTES = 2**20


class StoredFit(BaseModel):
    """`parameters` holds the fixed ones too, so that no change of a default changes the model."""

    format_version: Literal[1] = 1
    model: str
    parameters: dict[str, Any]
    free: list[str]
    fitted_on: list[str]
    simulated: bool
    versions: dict[str, str]

    def write(self, folder: Path) -> None:
        (folder / FIT_FILE).write_text(self.model_dump_json(indent=2) + "\n", encoding="utf-8")


def shipped_fits() -> dict[str, Path]:
    """The results of the shipped recipes, by the recipe's name."""
    return shipped_recipes("model_fits", "fitted/*.json")


def read_fit(spec: str) -> StoredFit:
    """`spec` is the file, the folder that `vispsy fit` wrote, or else a shipped fit's name."""
    file = Path(spec) / FIT_FILE if Path(spec).is_dir() else Path(spec)
    if not file.is_file():
        file = shipped_fits().get(spec, file)
    remedy = "Give the folder that `vispsy fit` wrote."
    if not file.is_file():
        raise InputError(f"{file} does not exist. {remedy}")
    if file.stat().st_size > _MOST_BYTES:
        raise InputError(f"{file} is over 1 MB, too large for a fit. {remedy}")
    try:
        return StoredFit.model_validate(json.loads(file.read_bytes()))
    except ValidationError as error:
        first = error.errors()[0]
        if first["loc"] == ("format_version",):
            raise InputError(f"{file} is in a newer format. Upgrade vispsy.") from None
        cause = ": ".join([*map(str, first["loc"]), first["msg"]])
    except ValueError as error:
        cause = f"not JSON: {error}"
    raise InputError(f"{file} is not a fit ({cause}). {remedy}")
