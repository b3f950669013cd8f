import numpy as np
import pytest
from PIL import Image

import vispsy
from tests.scoring.examples import built, predict_all, texts
from vispsy import InputError
from vispsy.scoring.scores import ranking
from vispsy.scoring.tasks.quality import METRICS

NOISE = (2, 5, 12, 30)


def save(path, seed, noise=0, side=24):
    random = np.random.default_rng(seed)
    image = random.uniform(60, 190, (side, side)) + noise * random.normal(size=(side, side))
    path.parent.mkdir(exist_ok=True)
    Image.fromarray(image.clip(0, 255).astype(np.uint8)).save(path)


@pytest.fixture
def tid(tmp_path):
    """A folder laid out as TID2013 is, with simulated scores and letters of either case."""
    lines = []
    for number, name in ((1, "I01.BMP"), (2, "i02.bmp")):
        save(tmp_path / "reference_images" / name, number)
        for level, noise in enumerate(NOISE, start=1):
            save(tmp_path / "distorted_images" / f"i0{number}_01_{level}.bmp", number, noise)
            lines.append(f"{7 - level + number / 10} I0{number}_01_{level}.bmp\r\n")
    (tmp_path / "mos_with_names.txt").write_bytes("".join(lines).encode())
    return tmp_path


def table(folder, column):
    save(folder / "a.png", 0)
    for noise in NOISE:
        save(folder / "noisy" / f"{noise}.png", 0, noise)
    rows = "".join(f"a.png,noisy\\{noise}.png,{noise}\n" for noise in NOISE)
    (folder / "scores.csv").write_text(f"Reference,Distorted,{column}\n{rows}")
    return folder / "scores.csv"


def scores(benchmark, *names):
    models = {name: vispsy.models.make(name) for name in names}
    readouts = predict_all(benchmark, models, jobs=1)
    return ranking.score(benchmark, readouts).scores.set_index("model")


def test_every_metric_follows_the_noise_in_a_tid_folder(tid):
    result = scores(built("image-quality", data=tid), *METRICS)
    assert (result["n"] == 8).all()
    assert (result["spearman"] > 0.7).all()


def test_each_reference_is_computed_once(tid):
    class Counting:
        kind, calls = "metric", 0

        def predict(self, stimulus):
            self.calls += 1
            return stimulus.luminance

    model = Counting()
    predict_all(built("image-quality", data=tid), {"own": model}, jobs=1)
    assert model.calls == 2 + 8


def test_a_missing_image_is_left_out_and_reported(tid):
    (tid / "distorted_images" / "i01_01_2.bmp").unlink()
    benchmark = built("image-quality", data=tid)
    assert len(benchmark.conditions) == 7
    assert any("1 row: its image or reference is missing" in note for note in texts(benchmark))


@pytest.mark.parametrize(
    ("column", "settings", "sign"),
    [
        ("DMOS", {}, 1),
        ("score", {}, -1),
        ("rating", {"score_column": "rating", "higher_is": "worse"}, 1),
    ],
)
def test_the_direction_of_the_scores_comes_from_the_column(tmp_path, column, settings, sign):
    benchmark = built("image-quality", data=table(tmp_path, column), **settings)
    assert scores(benchmark, "psnr")["spearman"].item() == pytest.approx(sign)


def test_mistakes_are_named(tmp_path):
    with pytest.raises(InputError, match="no column dmos or mos or score"):
        built("image-quality", data=table(tmp_path, "rating"))
    benchmark = built("image-quality", data=table(tmp_path, "mos").parent)
    save(tmp_path / "noisy" / "5.png", 0, side=20)
    with pytest.raises(InputError, match=r"a.png and noisy.5.png: cannot compare 24×24"):
        scores(benchmark, "psnr")


def test_an_image_that_equals_its_reference_is_left_out_only_where_it_must_be(tid):
    save(tid / "distorted_images" / "i01_01_1.bmp", 1)
    result = vispsy.score(vispsy.benchmark("image-quality", data=tid), ["psnr", "ssim"], jobs=1)
    assert result.scores.set_index("model")["n"].to_dict() == {"psnr": 7, "ssim": 8}
    assert "no finite value in 1 of the 8" in result.verdicts["image-quality"]


def test_the_public_files_are_read(public_data):
    benchmark = built("image-quality", data=public_data / "image-quality" / "live-blur")
    assert len(benchmark.conditions) == 25
    assert scores(benchmark, "psnr")["r"].item() == pytest.approx(0.70, abs=0.01)
    with pytest.raises(InputError, match=r"lists reference_images/I01\.BMP"):
        built("image-quality", data=public_data / "image-quality" / "tid")
