import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import torch
from torch import nn

from vispsy import InputError
from vispsy.networks import training
from vispsy.networks.attacks import ATTACKS, attack
from vispsy.networks.layer import INRF2d
from vispsy.networks.mnist import Labelled, read_mnist
from vispsy.networks.training import train


def made_up(count, seed=0):
    """Not digits: the class is the place of a bright band in noise."""
    random = np.random.default_rng(seed)
    labels = random.integers(10, size=count)
    images = (
        random.integers(0, 60, (count, 28, 28))
        + 190 * (np.arange(28) // 2 == labels[:, None] + 2)[..., None]
    )
    return images.astype(np.uint8), labels.astype(np.uint8)


def labelled(count, seed=0):
    images, labels = made_up(count, seed)
    return Labelled(images[:, None] / np.float32(255), labels.astype(np.int64))


def write_idx(folder, count=24, name="{}-idx{}-ubyte.gz"):
    folder.mkdir(parents=True, exist_ok=True)
    for part, size in [("train", count), ("t10k", 6)]:
        for kind, values in zip(("images", "labels"), made_up(size), strict=True):
            content = (
                bytes([0, 0, 8, values.ndim])
                + np.array(values.shape, ">u4").tobytes()
                + values.tobytes()
            )
            path = folder / name.format(f"{part}-{kind}", values.ndim)
            path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)


def tiny():
    return nn.Sequential(
        INRF2d(1, 4, 3), nn.MaxPool2d(2), nn.Dropout(0.1), nn.Flatten(), nn.Linear(784, 10)
    )


def weights(trained):
    return nn.utils.parameters_to_vector(each.contiguous() for each in trained.network.parameters())


@pytest.fixture(scope="module")
def network():
    trained = train(tiny, labelled(640), labelled(100, 1), epochs=5)
    assert trained.validation[-1] > 0.95
    return trained.network


def test_training_is_seeded_and_resumes_to_the_same_weights(tmp_path, monkeypatch):
    data, before = (labelled(200), labelled(100, 1)), torch.get_rng_state()
    unbroken = train(tiny, *data, epochs=3)
    assert torch.equal(torch.get_rng_state(), before)
    assert not torch.equal(
        weights(train(tiny, *data, epochs=3, seed=1, checkpoints=tmp_path)), weights(unbroken)
    )
    train(tiny, *data, epochs=2, checkpoints=tmp_path)
    epochs, one_epoch = [], training._one_epoch
    monkeypatch.setattr(training, "_one_epoch", lambda *each: epochs.append(one_epoch(*each)))
    resumed = train(tiny, *data, epochs=3, checkpoints=tmp_path)
    assert len(epochs) == 1
    assert resumed.validation == unbroken.validation
    assert torch.equal(weights(resumed), weights(unbroken))


def test_a_damaged_checkpoint_is_named(tmp_path):
    train(tiny, labelled(8), labelled(8), epochs=1, checkpoints=tmp_path)
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="is damaged"):
        train(tiny, labelled(8), labelled(8), epochs=2, checkpoints=tmp_path)


def test_fgsm_is_a_step_along_the_sign_of_the_gradient(network):
    data = labelled(8, 2)
    images = torch.tensor(data.images, requires_grad=True)
    loss = nn.functional.cross_entropy(network.cpu()(images), torch.tensor(data.labels))
    expected = (images + 0.2 * torch.autograd.grad(loss, images)[0].sign()).clamp(0, 1)
    np.testing.assert_allclose(
        attack(network, "fgsm-0.2", data).images, expected.detach(), atol=1e-6
    )
    assert all(each.requires_grad for each in network.parameters())


@pytest.mark.parametrize("name", list(ATTACKS)[2:])
def test_each_attack_fools_a_network_within_the_images_range(network, name):
    attacked = attack(network, name, labelled(8, 2), thorough=False)
    assert attacked.correct.mean() <= 0.5
    assert 0 <= attacked.images.min() <= attacked.images.max() <= 1


@pytest.mark.parametrize(
    ("place", "name"),
    [("", "{}-idx{}-ubyte"), ("mnist", "{}.idx{}-ubyte"), ("MNIST/raw", "{}-idx{}-ubyte.gz")],
)
def test_mnist_is_read_as_people_keep_it(tmp_path, place, name):
    write_idx(tmp_path / place, name=name)
    for read, size in zip(read_mnist(tmp_path), (24, 6), strict=True):
        assert np.array_equal(read.images, labelled(size).images)
        assert np.array_equal(read.labels, labelled(size).labels)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: content[:-9], "cut short"),
        (lambda content: gzip.decompress(content)[:-9], "cut short"),
        (lambda content: b"<html>Not found</html>", "not an idx file"),
    ],
)
def test_a_bad_file_is_named(tmp_path, spoil, message):
    write_idx(tmp_path)
    path = tmp_path / "t10k-images-idx3-ubyte.gz"
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(InputError, match=f"t10k-images.*{message}"):
        read_mnist(tmp_path)


def test_the_real_mnist_is_whole(public_data):
    train_set, test_set = read_mnist(public_data)
    assert (len(train_set), len(test_set)) == (60_000, 10_000)
    assert list(test_set.labels[:4]) == [7, 2, 1, 0]


def test_the_claim_trains_and_attacks_both_networks(cli):
    write_idx(Path("digits"))
    arguments = ["replicate", "inrf-networks", "--data", "digits", "--jobs", 1]
    assert "more than the 22" in cli(*arguments).refusal()
    assert (
        cli(*arguments, "--set", "digits=20", "--set", "seeds=1", "--set", "attacked=1").status == 0
    )
    claims = pd.read_csv("replication/claims.csv")
    assert {f"inrf-networks/{name}" for name in ["clean", *ATTACKS]} <= set(claims["claim"])
    assert claims["published"].isna().all()  # So short a run says nothing of the paper.
    assert len(list(Path("replication/checkpoints").iterdir())) == 2
    assert Path("replication/figures/inrf-networks.png").exists()
