"""Write docs/leaderboard.md: `make leaderboard DATA=FOLDER`.

Each model's readouts on each benchmark are kept in the work folder, so the command resumes. Delete
that folder to measure everything again.
"""

import sys
from pathlib import Path

import numpy as np

import vispsy
from vispsy._shared.parallel import workers
from vispsy.models.contract.entrant import Entrant, load_entrants
from vispsy.models.contract.model import kind_of
from vispsy.models.contract.stored_fit import shipped_fits
from vispsy.report.verdict import findings, ranking_caption, ranking_rows
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.data_sets.in_sample import history_of
from vispsy.scoring.data_sets.lookup import load_benchmarks
from vispsy.scoring.predictions.predictor import Predictor
from vispsy.scoring.scores import ranking
from vispsy.scoring.scores.baselines import baseline_entrants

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

Every model against the null, on the benchmarks below. `make leaderboard DATA=FOLDER` writes this
page, where the folder holds the [studies' own files](benchmarks.md#the-studies-own-files).
[Scoring](scoring.md) explains the links, the null and the share explained. The [brightness
suite](benchmarks.md#the-brightness-suite) and the [contrast
suite](benchmarks.md#the-contrast-suite) have further benchmarks. Without `--data` they test
crispening and `baker2024` by the group's errors, and not over observers as here, so their verdicts
can differ.

- A model marked *in-sample* was fitted to those data, so its score flatters it, and it has no rank.
  `vispsy fit` gives the held-out score of any shipped fit. One marked *fitted* has not seen those
  data.
- Other models have their authors' parameters. Their pages say which had to be estimated.
- "Left out" counts thresholds that a model does not reach. Its r and RMSE are for the rest, and it
  has no share explained.
- `band-gain`, `white-noise-inrf` and `crispening` were fitted with a free intercept in the link,
  which their scores here do not have.
- On `white-noise` the null is no effect, so a model can beat it by showing the illusion at all. A
  model's r says whether it also follows the effect of the noise.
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


def entrants(benchmark: Benchmark) -> list[Entrant]:
    left_out = LEFT_OUT | TOO_SLOW.get(benchmark.name, set())
    names = [each for each in [*vispsy.models.names(), *shipped_fits()] if each not in left_out]
    return [each for each in load_entrants(names) if kind_of(each.model) in benchmark.measure.kinds]


def readouts(benchmark: Benchmark, entrant: Entrant) -> np.ndarray:
    if not (kept := WORK / f"{benchmark.name}.{entrant.label}.npy").exists():
        print(f"{entrant.label} on {benchmark.name}", flush=True)
        if benchmark.name == "white-noise" and entrant.label in FEWER_SAMPLES:
            settings = {"samples": FEWER_SAMPLES[entrant.label]}
            (benchmark,) = load_benchmarks([benchmark.name], settings=settings)
        WORK.mkdir(parents=True, exist_ok=True)
        with workers(0, None) as pool:
            np.save(kept, Predictor([benchmark], None, pool)([entrant], required=[entrant])[0])
    return np.load(kept)


def section(benchmark: Benchmark) -> str:
    models = entrants(benchmark)
    every = {k.label: readouts(benchmark, k) for k in [*models, *baseline_entrants(benchmark)]}
    fits = {each.label: history_of(each, benchmark, every[each.label]) for each in models}
    scored = ranking.score(benchmark, every, fits)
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
