"""`python -m timing [NAME...]`: every table, or those of the named files."""

import sys
from importlib import import_module
from typing import Any

from threadpoolctl import threadpool_limits

from timing.case import Case
from timing.measure import peak_bytes, timed, warm_seconds
from vispsy._shared.tables import text_table

_CASES = ("inrf", "lhe", "odog", "dn")
_TABLES = ("scaling", "scaling_large", "commands", "limits", "stimulus_sets", "tables")
_LONG_SECONDS = 10


def main(names: list[str]) -> None:
    if unknown := set(names) - {*_CASES, *_TABLES}:
        sys.exit(f"No benchmark {unknown.pop()}. Choose from: {', '.join(_CASES + _TABLES)}.")
    chosen = {name: import_module(f"timing.{name}") for name in names or _CASES + _TABLES}
    # One thread on both sides of each ratio, so that it measures the method and not the cores.
    with threadpool_limits(1):
        cases = (case for name in chosen if name in _CASES for case in chosen[name].cases())
        _show(list(map(_row, cases)))
        for name in _TABLES:
            if name in chosen:
                _show(list(chosen[name].rows()))


def _row(case: Case) -> dict[str, Any]:
    print(f"Timing {case.work}", file=sys.stderr)
    result, first = timed(case.fast)
    fast, fast_peak = warm_seconds(case.fast), peak_bytes(case.fast)
    # Traced on its first call, so that what a baseline builds and keeps is counted.
    slow_peak = peak_bytes(case.slow)
    baseline, slow = timed(case.slow)
    if slow < _LONG_SECONDS:
        slow = warm_seconds(case.slow)
    error = case.error(result, baseline)
    return {
        "Work": case.work,
        "Baseline": case.baseline,
        "Its time": f"{slow * 1e3:.0f} ms",
        "First call": f"{first * 1e3:.0f} ms",
        "Warm": f"{fast * 1e3:.3g} ms" if fast < 1 else f"{fast:.3g} s",
        "Ratio": f"{slow / fast:.0f}× (aim {case.reach:g})",
        "Error": f"{error:.1e} (at most {case.tolerance:g})",
        "Peak MB": f"{fast_peak / 1e6:.3g} against {slow_peak / 1e6:.0f}",
        "Met": "yes" if slow / fast >= case.reach and error <= case.tolerance else "NO",
    }


def _show(rows: list[dict[str, Any]]) -> None:
    if rows:
        print(text_table(rows))
        print()


main(sys.argv[1:])
