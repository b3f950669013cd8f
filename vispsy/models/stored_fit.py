"""`fit.json`: a model with fitted parameters, and what they were fitted to."""

from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from vispsy._shared.documents import read_document
from vispsy._shared.recipes import shipped_recipes

FIT_FILE = "fit.json"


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
    return read_document(file, StoredFit, "Give the folder that `vispsy fit` wrote.")
