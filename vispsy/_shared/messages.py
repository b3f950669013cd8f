"""What users are told: the one exception for their mistakes, warnings, and notes on results."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, Literal

Kind = Literal[
    "method", "source", "left-out", "doubt", "unfinished", "uncalibrated", "convergence", "range",
    "cache",
]  # fmt: skip


class InputError(ValueError):
    """A mistake that the user can mend. The message names the cause and the remedy."""

    def __init__(self, *message: object, word: str | None = None) -> None:
        super().__init__(*message)
        self._word = word  # The one in a recipe that is at fault, if that is known.


def word_at_fault(error: BaseException | None) -> str | None:
    """That of this error, or of the one that it passes on."""
    while isinstance(error, InputError) and error._word is None:
        error = error.__context__
    return error._word if isinstance(error, InputError) else None


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not one of `known`."""
    choices = list(known)
    close = get_close_matches(name.lower(), choices, n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    remedy = f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."
    return InputError(f"unknown {what} {name!r}.{guess} {remedy}", word=name)


def newer_format(where: object, version: object, reads: int = 1) -> InputError:
    """The error for a stored file whose `format_version` this release does not know."""
    return InputError(
        f"{where} has format_version {version!r}, and this vispsy reads {reads}. Upgrade vispsy."
    )


class ConvergenceWarning(RuntimeWarning):
    """A model ran out of steps. Its text is the same for every image, so repeats can be merged."""


class RangeWarning(RuntimeWarning):
    """A model was shown an image at a resolution, or of a size, at which it does not hold."""


_WARNINGS: dict[Kind, type[Warning]] = {"convergence": ConvergenceWarning, "range": RangeWarning}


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


@contextmanager
def warnings_as_notes() -> Iterator[list[Note]]:
    """Gather the distinct warnings that models give inside, in place of showing them."""
    notes: list[Note] = []
    with warnings.catch_warnings():
        show_others = warnings.showwarning

        def gather(
            message: Warning | str, category: type[Warning], *rest: Any, **more: Any
        ) -> None:
            kinds = [kind for kind, each in _WARNINGS.items() if issubclass(category, each)]
            if not kinds:
                show_others(message, category, *rest, **more)
            elif (note := alert(str(message), kinds[0])) not in notes:
                notes.append(note)

        for category in _WARNINGS.values():
            warnings.simplefilter("always", category)
        warnings.showwarning = gather
        yield notes


def warn_again(notes: Iterable[Note]) -> None:
    """Give once each of the warnings that are among these notes."""
    for note in dict.fromkeys(notes):
        if note.kind in _WARNINGS:
            warnings.warn(note.text, _WARNINGS[note.kind], stacklevel=3)
