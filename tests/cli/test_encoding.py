import io
import sys

import pytest

from vispsy.cli import main


@pytest.mark.parametrize(
    ("encoding", "text", "expected"),
    [
        ("cp1252", "r=−0.01,d′≥1,σ₀,Σ,5°,m²", "r=-0.01,d'>=1,sigma0,Sigma,5°,m²"),
        ("ascii", "5°,m²,2±1", "5 deg,m2,2+/-1"),
        ("cp1252", "山,川", r"\u5c71,\u5ddd"),
        ("utf-8", "−0.01,山", "−0.01,山"),
    ],
)
def test_a_narrow_pipe_keeps_the_meaning_of_symbols(monkeypatch, encoding, text, expected):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stderr", pipe)
    with pytest.raises(SystemExit):
        main([text])
    assert expected in pipe.buffer.getvalue().decode(encoding)
