"""`python design_checks.py ARGUMENTS`: a `vispsy run` that only prints the seconds of its checks.

It is a script, so that it can also run against the first release.
"""

import sys
import time
from typing import Any

from vispsy.cli import main

try:
    from vispsy.lab.session import checks
except ImportError:
    from vispsy.lab import preflight as checks


def _timed_checks(*arguments: Any, check: Any = checks.check_design) -> None:
    start = time.perf_counter()
    check(*arguments)
    print(time.perf_counter() - start)
    sys.exit()


checks.check_design = _timed_checks
sys.modules.setdefault("psychopy", time)  # No window opens, so it need not be installed.
main()
