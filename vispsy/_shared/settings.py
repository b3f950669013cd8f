"""Handing each `--set` to the model, generator or benchmark that has that parameter."""

from collections.abc import Collection, Mapping
from typing import Any

from vispsy._shared.errors import InputError, unknown

Settings = Mapping[str, Any]
"""Values by `NAME`, or by `OWNER.NAME` where two owners have that name."""


def share_settings(
    settings: Settings | None, owners: Mapping[str, Collection[str]], *, partial: bool = False
) -> dict[str, dict[str, Any]]:
    """`owners` gives the names of each one's parameters.

    If the owners are `partial`, a setting that none of them takes is passed over.
    """
    shared: dict[str, dict[str, Any]] = {owner: {} for owner in owners}
    for key, value in (settings or {}).items():
        owner, _, name = key.rpartition(".")
        candidates = [each for each in owners if owner in ("", each)]
        takers = [each for each in candidates if name in owners[each]]
        if partial and not takers:
            continue
        if owner and not candidates:
            raise unknown("owner in --set", owner, owners)
        if not takers:
            known = dict.fromkeys(each for owner in candidates for each in owners[owner])
            raise unknown("parameter", name, known)
        if len(takers) > 1:
            raise InputError(
                f"{name} is a parameter of {' and '.join(takers)}. "
                f"Say which: --set {takers[0]}.{name}={value}"
            )
        shared[takers[0]][name] = value
    return shared
