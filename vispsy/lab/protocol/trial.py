"""What is recorded of one trial."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

LATE, UNTOUCHED = "late", "untouched"
"""In `response`: the time ran out; or a dial was accepted as it started."""
Origin = Literal["calibrated", "uncalibrated", "simulated"]


class Trial(BaseModel):
    """The fields are the columns that docs/runs.md defines."""

    model_config = ConfigDict(frozen=True)

    observer: str
    origin: Origin
    trial: int
    practice: bool
    block: int
    condition: int
    swap: bool
    start: float | list[float] | None = None
    value: float | list[float]
    response: str | None = None
    outcome: int | None = None
    estimate: float | None = None
    estimate_sd: float | None = None
    response_time: float | None = None
    frames: int | None = None
    duration: float | None = None
    reference_duration: float | None = None
    dropped_frames: int | None = None
    time: str
    seed: int
    background: float
    generator: str
    parameters: dict[str, Any]
    realised: dict[str, float]
    checksum: str
    reference_parameters: dict[str, Any] | None = None
    reference_checksum: str | None = None

    @property
    def values(self) -> list[float]:
        return self.value if isinstance(self.value, list) else [self.value]
