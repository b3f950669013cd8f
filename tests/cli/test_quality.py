import numpy as np
import pytest
from PIL import Image

from vispsy.scoring.tasks.quality import METRICS


@pytest.fixture
def images(tmp_path):
    image = np.random.default_rng(0).integers(0, 240, (20, 30), dtype=np.uint8)
    for name, pixels in {"a": image, "b": image + 10, "small": image[:8]}.items():
        Image.fromarray(pixels).save(tmp_path / f"{name}.png")


pytestmark = pytest.mark.usefixtures("images")


def values(outcome):
    assert outcome.status == 0, outcome
    rows = [line.split() for line in outcome.out.splitlines() if " more " in line]
    return {row[0]: float(row[1]) for row in rows}


def test_it_gives_every_metric(cli):
    result = values(cli("quality", "a.png", "b.png"))
    assert list(result) == list(METRICS)
    assert result["psnr"] == pytest.approx(20 * np.log10(255 / 10), abs=1e-3)
    assert min(result.values()) > 0


def test_an_image_is_no_distance_from_itself(cli):
    expected = dict.fromkeys(METRICS, 0) | {"psnr": np.inf, "ssim": 1}
    assert values(cli("quality", "a.png", "a.png")) == expected


def test_a_users_metric(cli, tmp_path):
    (tmp_path / "own_metric.py").write_text(
        "class Sum:\n    kind = 'metric'\n    def predict(self, s): return s.luminance.sum()\n"
    )
    np.save("dim.npy", np.full((2, 2), 5.0))
    np.save("bright.npy", np.full((2, 2), 8.0))
    outcome = cli("quality", "dim.npy", "bright.npy", "--models", "own_metric:Sum")
    assert values(outcome) == {"own_metric:Sum": 12}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.png", "small.png"], "a.png is 30×20 px and small.png is 30×8 px"),
        (["a.png", "none.png"], "none.png"),
        (["a.png", "b.png", "--models", "inrf"], "inrf is a brightness model"),
        (["a.png", "b.png", "--ppd", "0"], "ppd must be a positive number"),
        (["small.png", "small.png", "--models", "ssim"], "ssim: SSIM's window"),
    ],
)
def test_mistakes_get_one_line(cli, arguments, message):
    assert message in cli("quality", *arguments).refusal()
