"""The one exception that a user's mistake raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake that the user can mend. The message names the cause and the remedy."""


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not one of `known`."""
    choices = list(known)
    close = get_close_matches(name.lower(), choices, n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    remedy = f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."
    return InputError(f"unknown {what} {name!r}.{guess} {remedy}")


def newer_format(where: object, version: object, reads: int = 1) -> InputError:
    """The error for a stored file whose `format_version` this release does not know."""
    return InputError(
        f"{where} has format_version {version!r}, and this vispsy reads {reads}. Upgrade vispsy."
    )
