"""From the words of a command line to benchmarks."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from vispsy._shared.errors import InputError
from vispsy.analysis.benchmark import Benchmark
from vispsy.analysis.runs import run_benchmarks
from vispsy.analysis.sources import find_sources
from vispsy.cli.options import share_settings
from vispsy.cli.terminal import progress_bar


def load_benchmarks(
    words: Sequence[str],
    *,
    data: Path | None = None,
    seed: int | None = None,
    settings: Sequence[str] | None = None,
) -> list[Benchmark]:
    """Each word is a benchmark's name, a recipe or a run folder.

    Settings that no benchmark takes are passed over, as they may be a model's.
    """
    sources, runs = find_sources(words, data)
    _check_distinct([source.name for source in sources])
    owners = {source.name: source.parameters for source in sources}
    shared = share_settings(settings, owners, partial=True)
    benchmarks = []
    for source in sources:
        seeded = {"seed": seed} if seed is not None and "seed" in source.parameters else {}
        benchmarks.append(source.build(seeded | shared[source.name]))
    if runs:
        with progress_bar("Checking stimuli") as progress:
            benchmarks += run_benchmarks(runs, progress)
    _check_distinct([benchmark.name for benchmark in benchmarks])
    return benchmarks


def _check_distinct(names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} data sets are called {name}. Give each a name in a recipe.")
