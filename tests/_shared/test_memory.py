import re

import pytest

from vispsy import InputError
from vispsy._shared import memory


def test_the_refusal_names_a_size_that_fits(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**9)
    with pytest.raises(InputError, match=r"needs about 4\.8 GB") as refusal:
        memory.check_memory((3000, 4000), 400)
    columns, rows = map(int, re.search(r"Make it (\d+)×(\d+)", str(refusal.value)).groups())
    memory.check_memory((rows, columns), 400)
    with pytest.raises(InputError):
        memory.check_memory((rows + 2, columns + 2), 400)
