import pytest

import vispsy
from vispsy.models.contract.entrant import entrant_of, make
from vispsy.models.contract.stored_fit import shipped_fits

# As format 1 was written. Every later release must open it.
FORMAT_1 = """{
  "format_version": 1,
  "model": "inrf",
  "parameters": {"sigma_m": 0.81, "sigma_w": 1.5, "lam": 2.25, "front_end": "none", "g": null},
  "free": ["lam"],
  "fitted_on": ["white-noise"],
  "simulated": false,
  "versions": {"vispsy": "0.1.0"}
}"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_format_1_opens_by_folder_and_by_file(tmp_path, encoding):
    (tmp_path / "fit.json").write_text(FORMAT_1, encoding=encoding)
    expected = vispsy.models.make("inrf", sigma_w=1.5, lam=2.25, front_end="none")
    assert make(str(tmp_path)) == make(str(tmp_path / "fit.json")) == expected
    assert make(tmp_path, lam="1").lam == 1
    assert entrant_of(make(tmp_path)).fitted_on == ["white-noise"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FORMAT_1[:60], "not valid JSON"),
        ("[]", "not written by vispsy"),
        (FORMAT_1.replace('"model"', '"mode"'), "model: Field required"),
        (FORMAT_1.replace('version": 1', 'version": 2'), "Upgrade vispsy"),
    ],
)
def test_a_damaged_or_newer_fit_is_refused(tmp_path, text, cause):
    (tmp_path / "fit.json").write_text(text)
    with pytest.raises(vispsy.InputError, match=cause):
        make(str(tmp_path))


def test_shipped_fits_load_by_name():
    assert "dn-thresholds" in shipped_fits()
    for name in shipped_fits():
        assert entrant_of(name).fitted_on
        assert callable(make(name).predict)
