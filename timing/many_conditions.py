"""`python -m timing.many_conditions`: the peak memory and the time of a score, as it grows."""

import resource
import tempfile
import time

import numpy as np
import pandas as pd

import vispsy
from vispsy._shared.tables import text_table


def measured(count: int) -> dict[str, float]:
    """Three simulated observers, one model, and every table and figure saved."""
    level = np.tile(np.linspace(1, 99, count), 3)
    match = level + np.random.default_rng(0).normal(size=len(level))
    frame = pd.DataFrame({"who": np.repeat([1, 2, 3], count), "level": level, "match": match})
    parameters = {"target": {"column": "level"}, "size": 2, "ppd": 8}
    keys = {"task": "match", "observer": "who", "response": "match", "stimulus": "patch"}
    start = time.process_time()
    with tempfile.TemporaryDirectory() as out:
        data = vispsy.benchmark(frame, **keys, parameters=parameters, simulated=True)
        vispsy.score(data, lambda stimulus: stimulus.luminance**0.5, jobs=1, out=out)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    return {"conditions": count, "CPU seconds": time.process_time() - start, "peak MB": peak}


if __name__ == "__main__":
    print(text_table([measured(count) for count in (1000, 10_000)]))
