import numpy as np
import pytest
import torch
from hypothesis import given, strategies as st
from torch import nn

from vispsy import InputError
from vispsy.networks.architectures import cifar_net, mnist_net, resnet20
from vispsy.networks.layer import INRF2d


def example(size=3, lam=1.1, stride=1, rows=5, columns=4):
    torch.manual_seed(0)
    images = torch.randn(2, 2, rows, columns, dtype=torch.double)
    return INRF2d(2, 3, size, lam=lam, stride=stride).double(), images


@given(
    st.sampled_from([1, 3, 5]),
    st.floats(0, 2),
    st.integers(1, 2),
    st.integers(1, 5),
    st.integers(1, 5),
)
def test_the_layer_is_its_equation(size, lam, stride, rows, columns):
    layer, images = example(size, lam, stride, rows, columns)
    w, reach = layer.weight.detach().numpy(), size // 2
    padded = np.pad(images.numpy(), [(0, 0), (0, 0), (reach, reach), (reach, reach)])
    expected = np.zeros((2, 3, rows, columns))
    for n, o, y, x in np.ndindex(expected.shape):
        for c, i, j in np.ndindex(w.shape[1:]):
            own, other = padded[n, c, y + reach, x + reach], padded[n, c, y + i, x + j]
            expected[n, o, y, x] += w[o, c, i, j] * (other - lam * min(other - own, 0))
    np.testing.assert_allclose(
        layer(images).detach(), expected[..., ::stride, ::stride], atol=1e-12
    )


@pytest.mark.parametrize(("size", "stride"), [(3, 1), (5, 1), (3, 2)])
def test_the_gradients_pass_gradcheck(size, stride):
    layer, images = example(size, stride=stride)

    def run(images, weight):
        return torch.func.functional_call(layer, {"weight": weight}, images)

    assert torch.autograd.gradcheck(run, (images.requires_grad_(), layer.weight))


def test_on_flat_ground_the_gradient_is_the_convolutions():
    """MNIST's background is flat, so attacks meet this tie at most pixels."""
    layer, images = example()
    flat = torch.zeros_like(images, requires_grad=True)
    (ours,) = torch.autograd.grad(layer(flat).sum(), flat)
    (linear,) = torch.autograd.grad(nn.functional.conv2d(flat, layer.weight, padding=1).sum(), flat)
    torch.testing.assert_close(ours, linear)


def test_mistakes_are_refused():
    with pytest.raises(InputError, match="must be odd"):
        INRF2d(1, 1, 4)
    with pytest.raises(InputError, match=r"\(batch, 2, rows, columns\)"):
        INRF2d(2, 1)(torch.zeros(1, 3, 8, 8))


@pytest.mark.parametrize(
    ("build", "shape", "layers", "weights", "biases"),
    [
        (mnist_net, (1, 28, 28), 2, 800 + 51_200 + 1_568_500 + 5_010, 96),
        (cifar_net, (3, 32, 32), 3, 14_400 + 2 * 921_600 + 3 * 384 + 1_930, 576),
        (resnet20, (3, 32, 32), 19, 269_722, 0),
    ],
)
def test_each_network_and_its_twin_have_the_published_size(build, shape, layers, weights, biases):
    for network, kind, count in [
        (build(), INRF2d, weights),
        (build(None), nn.Conv2d, weights + biases),
    ]:
        assert sum(isinstance(each, kind) for each in network.modules()) == layers
        assert sum(each.numel() for each in network.parameters()) == count
        scores = network(torch.rand(2, *shape))
        assert scores.shape == (2, 10)
        scores.square().sum().backward()
        assert next(network.parameters()).grad.any()
