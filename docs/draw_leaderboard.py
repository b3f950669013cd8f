"""Write docs/leaderboard.md: `make leaderboard DATA=FOLDER`.

Each model's readouts on each benchmark are kept in the work folder, so the command resumes. Delete
that folder to measure everything again.
"""

import sys
from pathlib import Path

import numpy as np

import vispsy
from vispsy.models.loading import fitted_on, make
from vispsy.models.registry import kind_of
from vispsy.models.stored_fit import shipped_fits
from vispsy.report.ranked_table import ranking_caption, ranking_rows
from vispsy.report.verdict import findings
from vispsy.scoring import ranking
from vispsy.scoring.baselines import baseline_models
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.predictor import predict_all
from vispsy.scoring.provenance import is_in_sample
from vispsy.scoring.sources import load_benchmarks

ROOT = Path(__file__).parents[1]
WORK = ROOT / "results" / "leaderboard"
BUILT_IN = ["white-noise", "modelfest"]
FROM_FILES = ["crispening", "white-pairs", "dn-thresholds", "live-blur"]
SOURCES = {"image-quality": "blurred images of LIVE Release 2 (Sheikh, Wang, Cormack & Bovik)"}
# These are slow, and 25 noise samples are 900 images.
FEWER_SAMPLES = {"flodog": 5}
TOO_SLOW = {"white-noise": {"wc3d", "lhe3d"}}
# band-gain's defaults are this fit.
LEFT_OUT = {"white-noise-band-gain"}

INTRODUCTION = """# Leaderboard

Every model against the baselines, on the benchmarks below. `make leaderboard DATA=FOLDER` writes
this page, where the folder holds the [studies' own files](benchmarks.md#the-studies-own-files).
[Scoring](scoring.md) explains the links, the baselines and the verdicts. The [brightness
suite](benchmarks.md#the-brightness-suite) and the [contrast
suite](benchmarks.md#the-contrast-suite) have further benchmarks.

- A model marked *in-sample* was fitted to those data, and its score flatters it. `vispsy fit` gives
  the held-out score of any shipped fit. One marked *fitted* has not seen those data.
- Other models have their authors' parameters. Their pages say which had to be estimated.
- "Left out" counts thresholds that a model does not reach. Its figures are for the rest.
- `band-gain`, `white-noise-inrf` and `crispening` were fitted with a free intercept in the link,
  which their scores here do not have.
- On `white-noise`, `flodog` has 5 samples of noise, and the others 25. The 3D fields are left out
  there, because they are slow on noise.
- Where a data file does not give its stimulus, the benchmark rests on assumptions. Its report from
  `vispsy score` states them.
"""


def main(data: Path) -> None:
    benchmarks = {each.name: each for each in load_benchmarks(BUILT_IN)}
    for word in FROM_FILES:
        benchmarks |= {each.name: each for each in load_benchmarks([word], data=data)}
    page = "\n".join([INTRODUCTION, *map(section, benchmarks.values())])
    (ROOT / "docs" / "leaderboard.md").write_text(page, encoding="utf-8")


def entrants(benchmark: Benchmark) -> dict[str, object]:
    left_out = LEFT_OUT | TOO_SLOW.get(benchmark.name, set())
    names = [each for each in [*vispsy.models.names(), *shipped_fits()] if each not in left_out]
    models = {name: make(name) for name in names}
    return {k: v for k, v in models.items() if kind_of(v) in benchmark.measure.kinds}


def readouts(benchmark: Benchmark, label: str, model: object, jobs: int = 0) -> np.ndarray:
    if not (kept := WORK / f"{benchmark.name}.{label}.npy").exists():
        print(f"{label} on {benchmark.name}", flush=True)
        if benchmark.name == "white-noise" and label in FEWER_SAMPLES:
            (benchmark,) = load_benchmarks(
                [benchmark.name], settings={"samples": FEWER_SAMPLES[label]}
            )
        WORK.mkdir(parents=True, exist_ok=True)
        np.save(kept, predict_all(benchmark, {label: model}, jobs=jobs)[label])
    return np.load(kept)


def section(benchmark: Benchmark) -> str:
    models = entrants(benchmark)
    every = {k: readouts(benchmark, k, v) for k, v in (models | baseline_models(benchmark)).items()}
    fitted = {k: v for k, v in models.items() if fitted_on(v)}
    in_sample = {k: is_in_sample(v, benchmark.name, benchmark.trace) for k, v in fitted.items()}
    scored = ranking.score(benchmark, every, in_sample)
    rows = ranking_rows(scored)
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    table = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    source = SOURCES.get(benchmark.name, benchmark.source)
    return (
        f"## {benchmark.title}\n\n`{benchmark.name}`: {source}. {ranking_caption(scored)}\n\n"
        f"{table}\n{findings(scored)[0]}\n"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
