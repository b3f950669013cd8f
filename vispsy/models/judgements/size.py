"""Two targets look as large when their edges in the response are as far apart."""

import numpy as np

from vispsy._shared.arrays import Array, Mask
from vispsy.models.judgements.judgement import JUDGEMENTS
from vispsy.models.judgements.magnitude import Magnitude


@JUDGEMENTS.register("size")
class Size(Magnitude):
    def magnitude(self, response: Array, target: Mask) -> float:
        """Between the left and right edges, each at the centroid of the response's slope."""
        rows, columns = np.nonzero(target)
        slope = np.abs(np.diff(response[round(rows.mean())]))
        between_pixels, reach = np.arange(len(slope)) + 0.5, (np.ptp(columns) + 1) / 2
        edges = []
        for edge in (columns.min() - 0.5, columns.max() + 0.5):
            weights = slope * (np.abs(between_pixels - edge) < reach)
            edges.append(weights @ between_pixels / weights.sum())
        return float(edges[1] - edges[0])
