"""The next tenfold step, from one megapixel to ten."""

from collections.abc import Iterator
from typing import Any

import vispsy
from timing.scaling import growth_rows

SIDES = 1024, 3240
# At seconds a megapixel, these would add an hour.
_SLOW = {"dn", "dn-colour", "dn-wc", "dn-wc-colour", "wc-wavelet", "lhe3d", "wc3d"}


def rows() -> Iterator[dict[str, Any]]:
    return growth_rows([name for name in vispsy.models.names() if name not in _SLOW], SIDES)
