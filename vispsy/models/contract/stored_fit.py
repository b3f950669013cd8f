"""`fit.json`: a model with fitted parameters, and what they were fitted to."""

import hashlib
import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from platformdirs import user_state_path
from pydantic import BaseModel, Field

from vispsy._shared.files import read_document
from vispsy._shared.recipes import shipped_recipes
from vispsy._shared.software import is_users_module

FIT_FILE = "fit.json"


class Trace(BaseModel):
    """Enough to know a data set again, under any name: its citation, and hashes of its values."""

    study: str | None = None
    has_observers: bool = False
    series: list[str] = Field(default_factory=list)


class HeldOutReadouts(BaseModel):
    """A data set's readouts from the fit to all of it, and from the fit without each fold.

    `fold` names each condition's fold, and is empty where the folds are observers. A readout that
    is not finite is None. `leverage` is the fit's number of parameters for each condition.
    """

    checksum: str
    fitted: list[float | None]
    leverage: float
    fold: list[str]
    by_fold: dict[str, list[float | None]]


class StoredFit(BaseModel):
    """`parameters` holds the fixed ones too, so that no change of a default changes the model."""

    format_version: Literal[1] = 1
    model: str
    parameters: dict[str, Any]
    free: list[str]
    fitted_on: list[str]
    simulated: bool
    versions: dict[str, str]
    data: dict[str, list[Trace]] = Field(default_factory=dict)
    held_out: list[HeldOutReadouts] = Field(default_factory=list)

    def write(self, folder: Path) -> None:
        (folder / FIT_FILE).write_text(self.model_dump_json(indent=2) + "\n", encoding="utf-8")
        if ":" in self.model:
            with suppress(OSError):  # The user must then name the code, as for anyone's fit.
                self._receipt().parent.mkdir(parents=True, exist_ok=True)
                self._receipt().touch()

    def is_trusted(self) -> bool:
        """Whether this user saved this very fit, or has already loaded the model that it names."""
        module, _, name = self.model.rpartition(":")
        loaded = vars(sys.modules[module]).get(name) if module in sys.modules else None
        # A library's function is no model, though a user's module may have imported it.
        homes = (module, getattr(loaded, "__module__", None))
        is_loaded = loaded is not None and all(map(is_users_module, homes))
        return is_loaded or self._receipt().exists()

    def _receipt(self) -> Path:
        content = json.dumps([self.model, self.parameters, self.fitted_on], sort_keys=True)
        return user_state_path("vispsy") / "own-fits" / hashlib.sha256(content.encode()).hexdigest()


def shipped_fits() -> dict[str, Path]:
    """The results of the shipped recipes, by the recipe's name."""
    return shipped_recipes("model_fits", "fitted/*.json")


def read_fit(spec: str) -> StoredFit:
    """`spec` is the file, the folder that `vispsy fit` wrote, or else a shipped fit's name."""
    file = Path(spec) / FIT_FILE if Path(spec).is_dir() else Path(spec)
    if not file.is_file():
        file = shipped_fits().get(spec, file)
    return read_document(file, StoredFit, "Give the folder that `vispsy fit` wrote.")
