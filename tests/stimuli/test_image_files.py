import struct

import imagecodecs
import numpy as np
import pytest
import scipy.io
import tifffile
from PIL import Image
from skimage import color

from vispsy import InputError
from vispsy.stimuli.image_files.formats import decode
from vispsy.stimuli.image_files.picture import read_image

GREY = np.random.default_rng(0).integers(0, 256, (5, 7), dtype=np.uint8)
RGB, WIDE = np.dstack([GREY] * 3), GREY.astype(np.uint16) * 257
LUMINANCE = 100 * color.rgb2xyz(RGB)[..., 1]


def png(array):
    return lambda path: path.write_bytes(imagecodecs.png_encode(np.ascontiguousarray(array)))


def tiff(array, **options):
    return lambda path: tifffile.imwrite(path, array, **options)


def pillow(mode, kind):
    return lambda path: Image.fromarray(GREY).convert(mode).save(path, kind)


def npy(array):
    def write(path):
        with path.open("wb") as file:
            np.save(file, array)

    return write


def netpbm(header, body):
    return lambda path: path.write_bytes(header + body)


def matlab(**variables):
    return lambda path: scipy.io.savemat(str(path), variables, appendmat=False, do_compression=True)


def turned_png(path):
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(np.rot90(GREY)).save(path, "PNG", exif=exif)


def profiled(profile, array=GREY):
    return lambda path: Image.fromarray(array).save(path, "PNG", icc_profile=profile)


SAVED = {
    "png turned": turned_png,
    "png with sRGB's profile": profiled(imagecodecs.cms_profile("srgb"), RGB),
    "pgm": netpbm(b"P5\n# by hand\n7 5\n255\n", GREY.tobytes()),
    "pgm as text": netpbm(
        b"P2 7 5 510\n", " ".join(map(str, 2 * GREY.ravel().astype(int))).encode()
    ),
    "ppm 16": netpbm(b"P6 7 5 65535\n", np.dstack([WIDE] * 3).astype(">u2").tobytes()),
    "mat": matlab(image=LUMINANCE, ppd=32, mask=GREY > 9),
    "mat of levels": matlab(image=GREY),
    "png 8": png(GREY),
    "png 16": png(WIDE),
    "png colour 16": png(np.dstack([WIDE] * 3)),
    "png palette": pillow("P", "PNG"),
    "png grey alpha": pillow("LA", "PNG"),
    "png colour alpha": pillow("RGBA", "PNG"),
    "bmp": pillow("RGB", "BMP"),
    "tiff 16 lzw": tiff(WIDE, compression="lzw"),
    "tiff big-endian": tiff(WIDE, byteorder=">"),
    "tiff palette": pillow("P", "TIFF"),
    "tiff inverted": tiff(255 - GREY, photometric="miniswhite"),
    "tiff planes": tiff(np.stack([GREY] * 3), photometric="rgb", planarconfig="separate"),
    "tiff turned": tiff(np.rot90(GREY), extratags=[(274, "H", 1, 6)]),
    "tiff float": tiff(LUMINANCE),
    "npy": npy(LUMINANCE),
}


@pytest.fixture
def read(tmp_path):
    def write_and_read(write, **options):
        write(tmp_path / "image")
        return read_image(tmp_path / "image", 32, **options)

    return write_and_read


@pytest.mark.parametrize("kind", SAVED)
def test_every_way_of_saving_gives_the_same_luminance(read, kind):
    np.testing.assert_allclose(read(SAVED[kind])[0].luminance, LUMINANCE, atol=1e-9)


def test_sixteen_bit_colour_keeps_its_low_byte(read):
    levels = np.array([[1000, 1001]], np.uint16)
    stimulus, account = read(png(np.dstack([levels] * 3)), gamma=1, white=65535)
    np.testing.assert_allclose(stimulus.luminance, levels)
    assert account.startswith("16-bit colour: levels were decoded by gamma 1;")


def test_colour_and_transparency(read):
    pixels = np.array([[[255, 0, 0, 255], [0, 0, 255, 255], [9, 9, 9, 0]]], np.uint8)
    stimulus, account = read(png(pixels))
    np.testing.assert_allclose(stimulus.luminance, [[21.26, 7.22, 50]])
    assert "transparent" in account


def huge_header(path):
    header = struct.pack(">I4sII5BI", 13, b"IHDR", 9000, 9000, 8, 0, 0, 0, 0, 0)
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + header + b"\0\0\0\0IDAT")


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (npy([[1, np.nan]]), "NaN"),
        (tiff(-LUMINANCE - 1), "negative"),
        (huge_header, "9000×9000 px, over the limit"),
        (netpbm(b"P5 9000 9000 255\n", b""), "9000×9000 px, over the limit"),
        (netpbm(b"P5 7 5 255\n", b"abc"), "cut short"),
        (matlab(a=LUMINANCE, b=LUMINANCE), "the matrices a, b"),
        (profiled(b"no profile"), "profile is damaged"),
        (npy(np.array([{}])), "damaged"),
        (tiff(np.stack([GREY] * 5), photometric="minisblack"), "holds 5 images"),
        (pillow("CMYK", "TIFF"), "colour space"),
        (lambda path: path.write_bytes(imagecodecs.png_encode(GREY)[:60]), "cut short"),
        (lambda path: path.write_text("1,2"), "not a PNG"),
        (lambda path: None, "cannot read"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, write, message):
    with pytest.raises(InputError, match=message):
        read(write)


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "JPEG"])
def test_the_embedded_profile_is_handed_on(tmp_path, kind):
    profile = imagecodecs.cms_profile("srgb")
    Image.fromarray(RGB).save(tmp_path / "image", kind, icc_profile=profile)
    assert decode(tmp_path / "image").icc == profile


def test_a_profiles_curve_is_used_unless_a_gamma_is_given(read):
    profile = imagecodecs.cms_profile("gray", gamma=1.8)
    np.testing.assert_allclose(
        read(profiled(profile))[0].luminance, 100 * (GREY / 255) ** 1.8, atol=0.02
    )
    np.testing.assert_allclose(read(profiled(profile), gamma=1)[0].luminance, GREY / 2.55)


def test_a_profiles_table_is_used(read):
    table = struct.pack(">4s4xI3H", b"curv", 3, 0, 6553, 65535)
    tags = struct.pack(">I4sII", 1, b"kTRC", 144, len(table))
    profile = bytes(16) + b"GRAYXYZ ".ljust(112, b"\0") + tags + table
    expected = np.interp(GREY, [0, 127.5, 255], [0, 10, 100])
    np.testing.assert_allclose(read(profiled(profile))[0].luminance, expected, atol=0.01)


def test_a_profiles_primaries_give_the_weights(read):
    pixels = 255 * np.eye(3, dtype=np.uint8)[None]
    stimulus, _ = read(profiled(imagecodecs.cms_profile("adobergb"), pixels))
    np.testing.assert_allclose(stimulus.luminance, [[29.73, 62.74, 7.53]], atol=0.05)
