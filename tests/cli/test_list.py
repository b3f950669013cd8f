def test_lists_parameters_with_defaults_and_units(cli):
    listing = cli("list").out
    assert "sigma_w = 2.77  (deg)" in listing
    assert "bar = dark  (dark | light)" in listing
    assert "samples = 25" in listing


def test_one_kind(cli):
    assert "grating_frequency" not in cli("list", "models").out
    assert "Did you mean 'models'" in cli("list", "model").refusal()
