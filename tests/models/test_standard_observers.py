import math

import numpy as np
import pytest

import vispsy
from tests.plain_channels import plain_schuett, schuett_filters
from tests.scoring.examples import built
from vispsy import InputError, Stimulus
from vispsy.models import distance, make, threshold
from vispsy.models.parts.contrast_model import background_of
from vispsy.stimuli import make as draw

D_PRIME_AT_75 = 0.6745 * math.sqrt(2)
NAMES = ["sso", "schuett2017", "unified-contrast"]


def decibels(model, number=4, pedestal=0, **options):
    def pattern(contrast):
        return draw("modelfest-pattern", stimulus=number, contrast=pedestal + contrast)

    return 20 * math.log10(threshold(model, pattern, highest=0.6, **options))


@pytest.fixture(scope="module")
def modelfest():
    return built("modelfest")


def errors(benchmark, name):
    return benchmark.predict(make(name), benchmark.conditions) - benchmark.conditions["observed"]


@pytest.mark.parametrize(("name", "published"), [("sso", 1.03), ("sso@standard-b", 1.12)])
def test_sso_has_its_published_error_with_no_offset(modelfest, name, published):
    assert np.sqrt(np.mean(errors(modelfest, name) ** 2)) == pytest.approx(published, abs=0.005)


def test_sso_has_its_check_values_and_no_masking():
    found = [decibels(make("sso"), number) for number in (1, 4, 10)]
    assert found == pytest.approx([-35.5, -40.5, -11.3], abs=0.05)
    assert decibels(make("sso"), pedestal=0.3) == pytest.approx(found[1], abs=0.01)


@pytest.mark.parametrize(
    ("preset", "expected"),
    [
        ("20ms", [-34.3, -39.5, -28.4, -21.6]),
        ("79ms", [-39.2, -45.7, -34.4, -26.9]),
        ("modelfest", [-46.4, -52.8, -53.4, -47.2]),
        ("1497ms", [-46.3, -52.9, -34.6, -27.3]),
    ],
)
def test_schuett_has_its_dippers(preset, expected):
    model = make(f"schuett2017@{preset}")
    found = [decibels(model, 4, each, d_prime=D_PRIME_AT_75) for each in (0, 0.01, 0.1, 0.3)]
    assert found == pytest.approx(expected, abs=0.1)


def test_schuetts_default_is_for_79_ms_and_has_its_error_on_modelfest(modelfest):
    assert make("schuett2017") == make("schuett2017@79ms")
    assert np.std(errors(modelfest, "schuett2017")) == pytest.approx(1.76, abs=0.03)


def test_schuetts_sparse_sensors_give_the_distance_of_all_pixels():
    model, filters = make("schuett2017"), schuett_filters()
    for pair in (
        [draw("edge", contrast=c, width=0.15, noise="pink", position=0.2) for c in (0, 0.01)],
        [draw("modelfest-pattern", stimulus=14, contrast=c) for c in (0, 0.3)],
    ):
        first, second = (plain_schuett(model, each, filters) for each in pair)
        assert distance(model, *pair) == pytest.approx(np.linalg.norm(first - second), rel=0.05)


@pytest.mark.parametrize("name", NAMES)
def test_resolution_white_and_margin_do_not_change_a_threshold(name):
    def found(**drawn):
        return threshold(make(name), lambda c: draw("gabor", contrast=c, frequency=3, **drawn))

    usual = found(ppd=40)
    for drawn in ({"ppd": 150}, {"ppd": 27.3, "size": 6}, {"white": 400}):
        assert found(**drawn) == pytest.approx(usual, rel=0.02)


@pytest.mark.parametrize("name", NAMES)
def test_fresh_noise_masks_and_the_response_has_a_picture(name):
    def in_noise(contrast, seed, noise="white"):
        test = {"generator": "gabor", "contrast": 1, "sigma": 0.25}
        given = {"noise": noise, "noise_contrast": 0.2, "ppd": 16}
        return draw("in-noise", test=test, contrast=contrast, seed=seed, **given)

    model = make(name)
    alone = threshold(model, lambda contrast: in_noise(contrast, 0, "none"))
    assert threshold(model, in_noise, samples=8, highest=0.3) > 1.5 * alone
    picture = model.response_map(in_noise(0.3, 0, "none"))
    assert picture.shape == (24, 24)
    assert picture[12, 12] > 5 * picture[0, 0]


def test_the_background_is_the_plain_border_or_else_the_mean():
    blob = draw("gabor", frequency=0.01, mean=20).luminance
    assert blob.mean() > 21
    assert background_of(blob) == pytest.approx(20, rel=0.005)
    assert background_of(
        draw("gabor-masker", test_contrast=0.5, masker_contrast=0.005).luminance
    ) == pytest.approx(50, rel=1e-4)
    with pytest.raises(InputError, match="black"):
        vispsy.models.make("sso").predict(Stimulus(np.zeros((8, 8)), 32))
