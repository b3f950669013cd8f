"""Write docs/leaderboard.md and model_fits/fitted/: `make leaderboard DATA=FOLDER`.

Each finished fit and score is kept in the work folder, so the command resumes. Delete that folder
to measure everything again.
"""

import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import pandas as pd

import vispsy
from vispsy._shared.progress import progress_bar
from vispsy._shared.recipes import read_toml, shipped_recipes
from vispsy.models.loading import fitted_on, make
from vispsy.models.registry import kind_of
from vispsy.models.stored_fit import read_fit
from vispsy.report.page import number
from vispsy.scoring import ranking
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.predictor import predict_all
from vispsy.scoring.sources import load_benchmarks

ROOT = Path(__file__).parents[1]
WORK = ROOT / "results" / "leaderboard"
BUILT_IN = ["white-noise", "modelfest"]
FROM_FILES = ["crispening", "white-pairs", "dn-thresholds", "live-blur"]
SOURCES = {"image-quality": "blurred images of LIVE Release 2 (Sheikh, Wang, Cormack & Bovik)"}
# These take seconds an image, and 25 noise samples are 900 images.
FEWER_SAMPLES = {"wc3d": 5, "lhe3d": 5}

INTRODUCTION = """# Leaderboard

Every model on every benchmark that applies. `make leaderboard DATA=FOLDER` writes this page, where
the folder holds the [public data](data.md). The fits are slow, and the command resumes.

- **RMSE is held out** in every row: the [link](scoring.md#the-scores), and any parameters
  fitted to that benchmark, were fitted without the condition that they predict.
- A row that was **fitted here** gives the held-out r, and the in-sample r in the last column.
- *Published* means a model's defaults. Its page says which of those had to be estimated.
- Only the models with a shipped recipe (`vispsy list fits`) were fitted. Each fit is also scored on
  the other benchmarks, which it has not seen.
- The forms of [band-gain](band-gain.md) and of
  [`dn-thresholds`](normalization.md#the-shipped-fit) were chosen after looking at their data, which
  flatters even a held-out score.
- `white-noise-inrf` uses 5 noise samples, and its search did not converge in the folds. INRF's
  readout differs far more between gratings than within one, so its link extrapolates wildly.
- Where a data file does not give its stimulus, the benchmark rests on assumptions. Its report
  from `vispsy score` states them.
"""


def main(data: Path) -> None:
    recipes = {name: read_toml(path) for name, path in shipped_recipes("model_fits").items()}
    fits = [name for name, recipe in recipes.items() if "fit" in recipe]
    for name in fits:
        fit(name, data if any("path" in each for each in recipes[name]["data"]) else None)
    benchmarks = {each.name: each for each in load_benchmarks(BUILT_IN)}
    for word in FROM_FILES:
        benchmarks |= {each.name: each for each in load_benchmarks([word], data=data)}
    sections = [section(benchmark, fits) for benchmark in benchmarks.values()]
    fitted = "## Fitted parameters\n\n" + "".join(map(parameters, fits))
    page = "\n".join([INTRODUCTION, *sections, fitted])
    (ROOT / "docs" / "leaderboard.md").write_text(page, encoding="utf-8")


def fit(name: str, data: Path | None) -> None:
    if not (WORK / name / "fit.json").exists():
        command = [sys.executable, "-m", "vispsy", "fit", name, "--out", str(WORK / name)]
        subprocess.run(command + (["--data", str(data)] if data else []), check=True)
    (ROOT / "model_fits" / "fitted").mkdir(exist_ok=True)
    shutil.copy(WORK / name / "fit.json", ROOT / "model_fits" / "fitted" / f"{name}.json")


def section(benchmark: Benchmark, fits: list[str]) -> str:
    rows = []
    for spec in [*vispsy.models.names(), *fits]:
        seen = fitted_on(make(spec))
        if spec in fits and benchmark.name in seen:
            rows.append(held_out_row(benchmark, spec))
        elif spec in fits and fitted_on(make(read_fit(spec).model)):
            continue  # That model's defaults are this fit.
        elif benchmark.name not in seen and kind_of(make(spec)) in benchmark.measure.kinds:
            rows.append(scored_row(benchmark, spec, seen))
    by_error = benchmark.measure.link == "offset"
    table = pd.DataFrame(rows).sort_values("RMSE" if by_error else "r", ascending=by_error)
    count = benchmark.conditions["scored"].sum()
    source = SOURCES.get(benchmark.name, benchmark.source)
    ceiling = "unknown" if pd.isna(benchmark.ceiling) else number(benchmark.ceiling)
    return (
        f"## {benchmark.title}\n\n`{benchmark.name}`: {count} conditions; {source}. "
        f"Noise ceiling: {ceiling}. Measure: {benchmark.measure}."
        f"\n\n{markdown(table)}"
    )


def held_out_row(benchmark: Benchmark, name: str) -> dict[str, Any]:
    score = pd.read_csv(WORK / name / "scores.csv").set_index("benchmark").loc[benchmark.name]
    return row(benchmark, name, "fitted here", score, score["rmse"]) | {
        "In-sample r": score["r_in_sample"]
    }


def scored_row(benchmark: Benchmark, spec: str, seen: list[str]) -> dict[str, Any]:
    origin = f"fitted to {', '.join(seen)}" if seen else "published"
    if benchmark.name == "white-noise" and spec in FEWER_SAMPLES:
        origin += f"; {FEWER_SAMPLES[spec]} noise samples"
        [benchmark] = load_benchmarks([benchmark.name], settings={"samples": FEWER_SAMPLES[spec]})
    kept = WORK / "scores" / f"{benchmark.name}.{spec}.csv"
    if not kept.exists():
        with progress_bar(f"{spec} on {benchmark.name}") as progress:
            readouts = predict_all(benchmark, {spec: make(spec)}, progress=progress)
        kept.parent.mkdir(parents=True, exist_ok=True)
        ranking.score(benchmark, readouts).scores.to_csv(kept)
    score = pd.read_csv(kept).iloc[0]
    return row(benchmark, spec, origin, score, score["rmse_cv"]) | {"Spearman": score["spearman"]}


def row(benchmark: Benchmark, spec: str, origin: str, score: Any, rmse: float) -> dict[str, Any]:
    interval = f"{number(score['r_low'])} to {number(score['r_high'])}"
    offset = {"Offset": score["intercept"]} if benchmark.measure.link == "offset" else {}
    return {
        "Model": f"`{spec}`",
        "Parameters": origin,
        "r": score["r"],
        "95% interval": "–" if pd.isna(score["r"]) else interval,
        "Spearman": float("nan"),
        "RMSE": rmse,
        **offset,
        "In-sample r": float("nan"),
    }


def parameters(name: str) -> str:
    table = pd.read_csv(WORK / name / "parameters.csv")
    values = [
        f"{each.parameter} {each.value:.3g}" + " (at a bound)" * each.at_bound
        for each in table.itertuples()
    ]
    return f"- `{name}`, a fit of `{read_fit(name).model}`: {', '.join(values)}.\n"


def markdown(table: pd.DataFrame) -> str:
    table = table.dropna(axis="columns", how="all")
    cells = table.map(lambda cell: number(cell) if isinstance(cell, float) else cell)
    lines = [table.columns, ["---"] * table.shape[1], *cells.to_numpy()]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
