"""Parameter types and defaults that several generators share."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from vispsy._shared.parameters import NonNegative, Unit

# Bertalmío et al. (2020) give their illusions as 200×200 px in [0.15, 0.85], with no size in
# degrees. This scale keeps their lengths exact.
ILLUSION_PPD = 32.0
ILLUSION_SIZE = 200 / ILLUSION_PPD
DARK, GREY, LIGHT, WHITE = 15.0, 50.0, 85.0, 100.0


def split_text(value: Any) -> Any:
    return re.findall(r"[^\s,;\[\]()]+", value) if isinstance(value, str) else value


Angle = Annotated[float, Unit("deg")]
Contrast = Annotated[float, Field(ge=0, le=1)]
Dimensions = Annotated[int, Field(ge=1, le=2)]
Luminances = Annotated[
    tuple[NonNegative, ...],
    Field(min_length=1),
    BeforeValidator(split_text),
    Unit("cd/m², a list"),
]
