"""Which keys do what: a procedure's own, with a protocol's `keys` in their place."""

import string
from collections.abc import Mapping, Sequence

from vispsy._shared.messages import unknown

Keys = Mapping[str, Sequence[str]]
"""The keys of each action."""
GO_ON = "continue"
_NAMED = (
    "left right up down space return tab backspace delete insert home end pageup pagedown comma "
    "period slash minus lshift rshift lctrl rctrl mouse-left mouse-middle mouse-right"
)
NAMES = (*string.ascii_lowercase, *string.digits, *(f"f{n}" for n in range(1, 13)), *_NAMED.split())


def chosen_keys(usual: Keys, given: Mapping[str, str | Sequence[str]]) -> Keys:
    keys = {GO_ON: ("space",), **usual}
    for action, names in given.items():
        if action not in keys:
            raise unknown("action under keys", action, keys)
        listed = [names] if isinstance(names, str) else names
        keys[action] = [name.lower().replace("enter", "return") for name in listed]
        if not listed:
            raise ValueError(f"keys.{action} names no key. Give one")
        for name in sorted(set(keys[action]) - set(NAMES)):
            raise ValueError(
                f"keys.{action}: there is no key {name!r}. Use a letter from a to z, a digit, "
                f"f1 to f12, or one of: {_NAMED.replace(' ', ', ')}"
            )
    owners: dict[str, str] = {}
    for action in usual:
        for name in keys[action]:
            if owners.setdefault(name, action) != action:
                raise ValueError(f"keys: {name!r} would be both {owners[name]} and {action}")
    return keys


def spoken(names: Sequence[str]) -> str:
    """As instructions name them."""
    words = {name: f"the {name} arrow" for name in ("left", "right", "up", "down")}
    words |= {f"mouse-{side}": f"the {side} mouse button" for side in ("left", "middle", "right")}
    return " or ".join(words.get(name, name.capitalize()) for name in names)
