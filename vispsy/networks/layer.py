"""The INRF as a layer of a network (Bertalmío et al. 2020, Eq. 3)."""

from collections.abc import Iterator
from typing import Any

import torch
from torch import Tensor, nn

from vispsy._shared.messages import InputError


class INRF2d(nn.Module):
    """Takes the place of a convolution and its bias.

        out[o](x) = Σ_c Σ_d w[o, c, d] · (I[c](x + d) + λ max(I[c](x) − I[c](x + d), 0))

    This is Eq. 3 with m = w, g a delta and σ(z) = min(z, 0). The image is padded with zeros, so
    the output has its size, over `stride`. With `lam` 0 the layer is a convolution.
    """

    def __init__(
        self,
        in_channels: int,
        out_channels: int,
        kernel_size: int = 5,
        *,
        lam: float = 1.1,
        stride: int = 1,
    ) -> None:
        super().__init__()
        if kernel_size < 1 or kernel_size % 2 == 0:
            raise InputError(f"kernel_size is {kernel_size}, and must be odd, to have a centre.")
        self.lam, self.stride = lam, stride
        self.weight = nn.Parameter(torch.empty(out_channels, in_channels, kernel_size, kernel_size))
        nn.init.normal_(self.weight, std=0.01)

    def forward(self, images: Tensor) -> Tensor:
        channels = self.weight.shape[1]
        if images.ndim != 4 or images.shape[1] != channels:
            raise InputError(
                f"the layer takes images of shape (batch, {channels}, rows, columns), "
                f"not {tuple(images.shape)}."
            )
        return _Sum.apply(images, self.weight, self.lam, self.stride)

    def extra_repr(self) -> str:
        outputs, inputs, size, _ = self.weight.shape
        return f"{inputs}, {outputs}, kernel_size={size}, lam={self.lam}, stride={self.stride}"


class _Sum(torch.autograd.Function):
    """One offset d at a time, channels last. Autograd would keep every offset's copy in memory."""

    @staticmethod
    def forward(context: Any, images: Tensor, weight: Tensor, lam: float, stride: int) -> Tensor:
        size = weight.shape[-1]
        padded = nn.functional.pad(images.permute(0, 2, 3, 1), (0, 0, *[size // 2] * 4))
        padded, taps = padded.contiguous(), weight.flatten(2).permute(2, 1, 0).contiguous()
        context.save_for_backward(padded, taps)
        context.settings = lam, size, stride
        windows = list(_windows(padded, size, stride))
        centre = windows[len(windows) // 2].contiguous()
        out = centre.new_zeros(centre.shape[:3].numel(), len(weight))
        for window, tap in zip(windows, taps, strict=True):
            out.addmm_(window.add((centre - window).relu_(), alpha=lam).flatten(0, 2), tap)
        return out.unflatten(0, centre.shape[:3]).permute(0, 3, 1, 2).clone()

    @staticmethod
    @torch.autograd.function.once_differentiable  # type: ignore[untyped-decorator, unused-ignore]
    def backward(context: Any, upstream: Tensor) -> tuple[Tensor, Tensor, None, None]:
        (padded, taps), (lam, size, stride) = context.saved_tensors, context.settings
        for_images, for_weight = context.needs_input_grad[:2]
        upstream = upstream.permute(0, 2, 3, 1).flatten(0, 2).contiguous()
        d_padded, d_taps = torch.zeros_like(padded), torch.zeros_like(taps)
        windows, d_windows = (list(_windows(each, size, stride)) for each in (padded, d_padded))
        centre = windows[len(windows) // 2].contiguous()
        d_centre = torch.zeros_like(centre)
        for window, d_window, tap, d_tap in zip(windows, d_windows, taps, d_taps, strict=True):
            excess = (centre - window).relu_()
            if for_weight:
                d_tap.addmm_(window.add(excess, alpha=lam).flatten(0, 2).T, upstream)
            if for_images:
                d_term = (upstream @ tap.T).view_as(centre)
                d_excess = excess.sign_().mul_(d_term)
                d_centre += d_excess
                d_window += d_term.sub_(d_excess, alpha=lam)
        d_windows[len(windows) // 2].add_(d_centre, alpha=lam)
        d_images = list(_windows(d_padded, size, 1))[len(windows) // 2].permute(0, 3, 1, 2)
        return d_images, d_taps.permute(2, 1, 0).unflatten(2, (size, size)), None, None


def _windows(padded: Tensor, size: int, stride: int) -> Iterator[Tensor]:
    """Views of I(x + d), for each d in the kernel's order."""
    rows, columns = (length - size + 1 for length in padded.shape[1:3])
    for down in range(size):
        for across in range(size):
            yield padded[:, down : down + rows : stride, across : across + columns : stride]
