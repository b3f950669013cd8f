"""The networks of Bertalmío et al. (2020). With `lam=None`, each is its CNN twin."""

from itertools import pairwise

from torch import Tensor, nn

from vispsy.networks.layer import INRF2d


def mnist_net(lam: float | None = 1.1) -> nn.Module:
    """Two 5×5 layers of 32 and 64 channels, and a dense layer of 500, for 28×28 digits.

    As in the authors' code, the INRF network has channel dropout where the CNN has its ReLUs.
    """
    first, second = (nn.ReLU(), nn.ReLU()) if lam is None else (nn.Identity(), nn.Dropout2d(0.5))
    return nn.Sequential(
        *(_filters(1, 32, 5, lam), nn.MaxPool2d(2), first),
        *(_filters(32, 64, 5, lam), nn.MaxPool2d(2), second),
        *(nn.Flatten(), nn.Linear(64 * 7 * 7, 500), nn.ReLU(), nn.Dropout(0.5)),
        nn.Linear(500, 10),
    )


def cifar_net(lam: float | None = 2.0, classes: int = 10) -> nn.Module:
    """Three 5×5 layers of 192 channels, for 32×32 colour images. SVHN takes `lam=1`."""
    layers = []
    for inputs, pool in ((3, nn.MaxPool2d(2)), (192, nn.MaxPool2d(2)), (192, nn.AvgPool2d(8))):
        layers += [_filters(inputs, 192, 5, lam), nn.ReLU(), nn.BatchNorm2d(192), pool]
    return nn.Sequential(*layers, nn.Flatten(), nn.Linear(192, classes))


def resnet20(lam: float | None = 0.1, classes: int = 10) -> nn.Module:
    """The 20-layer residual network of He et al. (2016), for 32×32 colour images."""
    widths = [16] * 4 + [32] * 3 + [64] * 3
    return nn.Sequential(
        *_normalised(3, 16, lam),
        nn.ReLU(),
        *(_Residual(inputs, outputs, lam) for inputs, outputs in pairwise(widths)),
        *(nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(64, classes)),
    )


class _Residual(nn.Module):
    """Where the channels double the image halves, and the shortcut is padded with zeros."""

    def __init__(self, inputs: int, outputs: int, lam: float | None) -> None:
        super().__init__()
        self.stride, self.added = outputs // inputs, outputs - inputs
        self.branch = nn.Sequential(
            *_normalised(inputs, outputs, lam, self.stride),
            nn.ReLU(),
            *_normalised(outputs, outputs, lam),
        )

    def forward(self, images: Tensor) -> Tensor:
        shortcut = images[..., :: self.stride, :: self.stride]
        shortcut = nn.functional.pad(shortcut, (0, 0, 0, 0, 0, self.added))
        return (self.branch(images) + shortcut).relu()


def _normalised(inputs: int, outputs: int, lam: float | None, stride: int = 1) -> list[nn.Module]:
    filters = _filters(inputs, outputs, 3, lam, stride, bias=False)
    nn.init.kaiming_normal_(filters.weight)
    return [filters, nn.BatchNorm2d(outputs)]


def _filters(
    inputs: int, outputs: int, size: int, lam: float | None, stride: int = 1, bias: bool = True
) -> nn.Module:
    if lam is None:
        return nn.Conv2d(inputs, outputs, size, stride, padding=size // 2, bias=bias)
    return INRF2d(inputs, outputs, size, lam=lam, stride=stride)
