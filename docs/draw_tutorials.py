"""Redraw the tutorials' pictures by following each tutorial: `python docs/draw_tutorials.py`."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from follow_page import PICTURE
from PIL import Image, ImageChops, ImageOps

DOCS = Path(__file__).resolve().parent
WIDTH = 1200


def main() -> None:
    for page in sorted(DOCS.glob("tutorials/*.md")):
        with TemporaryDirectory() as folder:
            subprocess.run([sys.executable, DOCS / "follow_page.py", page], cwd=folder, check=True)
            for source, shown in PICTURE.findall(page.read_text(encoding="utf-8")):
                shrink(Path(folder, source), page.parent / shown)


def shrink(source: Path, shown: Path) -> None:
    with Image.open(source) as original:
        picture = original.convert("RGB")
    picture = picture.crop(ImageChops.invert(picture).getbbox())
    picture.thumbnail((WIDTH, WIDTH), Image.Resampling.LANCZOS)
    picture = ImageOps.expand(picture, 8, "white")
    picture.quantize(256, Image.Quantize.MEDIANCUT).save(shown, optimize=True)


if __name__ == "__main__":
    main()
