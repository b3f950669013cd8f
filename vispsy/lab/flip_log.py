"""`flips.csv`: when each screen appeared, to compare with a photodiode's record."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from vispsy.lab.stage import Flip
from vispsy.lab.store import Store

FLIPS = "flips.csv"


@contextmanager
def flip_log(store: Store) -> Iterator[Callable[[Flip], None]]:
    """Lines wait in memory until the screen is blank, so that the disk delays no frame."""
    path, lines, first = store.folder / FLIPS, list[str](), list[float]()

    def write() -> None:
        with suppress(OSError):  # The trials matter more, and saving one reports a full disk.
            header = "" if path.exists() else "sitting,trial,time,shown,patch\n"
            with path.open("a", encoding="utf-8", newline="") as file:
                file.write(header + "".join(lines))
        lines.clear()

    def note(flip: Flip) -> None:
        first[:] = first or [flip.time]
        place = f"{len(store.run.sittings)},{store.saved + 1},{flip.time - first[0]:.6f}"
        lines.append(f"{place},{flip.shown},{int(flip.lit)}\n")
        if flip.shown == "blank":
            write()

    try:
        yield note
    finally:
        if lines and store.saved:
            write()
