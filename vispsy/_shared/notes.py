"""What a reader of the results should be told."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["method", "source", "left-out", "doubt", "unfinished", "uncalibrated", "convergence"]


@dataclass(frozen=True)
class Note:
    """Every note goes on the page. An alert is shown in the terminal and the notebook too."""

    text: str
    kind: Kind = "method"
    severity: Literal["info", "alert"] = "info"


def alert(text: str, kind: Kind) -> Note:
    return Note(text, kind, "alert")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
