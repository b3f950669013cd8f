"""What people see, given an illusion's direction and the physical difference that it adds to."""

from collections.abc import Collection

from vispsy.stimulus import Looks, Percept


def compare(
    looks: Looks,
    favoured: str,
    other: str,
    *,
    illusion: bool | None,
    excess: float,
    shown: Collection[str],
) -> Percept:
    """The percept of two targets, of which an illusion makes `favoured` look the greater.

    `illusion` is whether its cause is present, or None outside the conditions in which it is
    known. `excess` is how much greater `favoured` is physically. `shown` are the targets drawn.
    """
    if illusion is None:
        return Percept(f"No order of {favoured} and {other} is established for these parameters.")
    if illusion and excess < 0:
        return Percept(
            f"The illusion makes {favoured} look {looks} than {other}, and the physical "
            "difference opposes it."
        )
    if excess < 0:
        favoured, other = other, favoured
    if illusion or excess:
        claim = f"{favoured} looks {looks} than {other}"
        claim += "." if excess else ", though physically it is not."
    else:
        looks, claim = "the same", f"{favoured} looks the same as {other}."
    if favoured in shown and other in shown:
        return Percept(f"Target {claim}", favoured, looks, other)
    return Percept(f"With both panels in view, target {claim}")
