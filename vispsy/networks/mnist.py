"""MNIST (LeCun, Cortes & Burges 1998), from the four files in which it is published."""

import gzip
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vispsy._shared.messages import InputError

_SIDE = 28
_UNSIGNED_BYTES = b"\0\0\x08"


@dataclass(frozen=True, eq=False)
class Labelled:
    """`images` is (count, channels, rows, columns), on [0, 1]."""

    images: NDArray[np.float32]
    labels: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, part: slice) -> "Labelled":
        return Labelled(self.images[part], self.labels[part])


def read_mnist(folder: Path) -> tuple[Labelled, Labelled]:
    """The training and the test digits, from `folder` or from `mnist` in it, gzipped or not."""
    return _digits(folder, "train"), _digits(folder, "t10k")


def _digits(folder: Path, part: str) -> Labelled:
    image_file, label_file = _find(folder, f"{part}-images"), _find(folder, f"{part}-labels")
    images, labels = _read_idx(image_file), _read_idx(label_file)
    if images.shape[1:] != (_SIDE, _SIDE) or not len(images):
        raise InputError(f"{image_file} holds shape {images.shape}, not 28×28 images. Use MNIST's.")
    if labels.shape != images.shape[:1] or labels.max() > 9:
        raise InputError(f"{label_file} does not give a digit for each image. Use MNIST's.")
    return Labelled(np.divide(images[:, None], 255, dtype=np.float32), labels.astype(np.int64))


def _find(folder: Path, stem: str) -> Path:
    # The second and third are where torchvision puts them, the last where some unpackers do.
    for place in ("", "raw/", "[Mm][Nn][Ii][Ss][Tt]/raw/", "[Mm][Nn][Ii][Ss][Tt]/", f"{stem}*/"):
        for path in sorted(folder.glob(f"{place}{stem}[-.]idx?-ubyte*")):
            if path.is_file():
                return path
    raise InputError(f"{folder} has no {stem}-idx file. Give the folder of MNIST's four files.")


def _read_idx(path: Path) -> NDArray[np.uint8]:
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
        if content[:3] == _UNSIGNED_BYTES:
            shape = np.frombuffer(content, ">u4", content[3], 4).tolist()
            return np.frombuffer(content, np.uint8, offset=4 + 4 * len(shape)).reshape(shape)
    except PermissionError:
        raise InputError(f"cannot read {path}: permission denied.") from None
    except (OSError, EOFError, zlib.error, ValueError, IndexError):
        raise InputError(f"{path} is cut short or damaged. Fetch it again.") from None
    raise InputError(f"{path} is not an idx file of bytes. Fetch it again.")
