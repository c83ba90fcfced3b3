"""Sizes of drawings against PNG, and of spread-out levels against the same picture in 8 bits.

Usage: sizes.py PIPECODER PHOTOGRAPH.png [SCREENSHOT.png...]

Every image goes through the command as a PNM file, and must come back exactly.
"""

import io
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image, ImageDraw

Pixels = NDArray[Any]


def pnm(pixels: Pixels) -> bytes:
    height, width = pixels.shape[:2]
    if pixels.dtype == bool:
        return f"P4 {width} {height}\n".encode() + np.packbits(~pixels, axis=1).tobytes()
    header = f"P{3 + pixels.ndim} {width} {height} {256**pixels.itemsize - 1}\n"
    return header.encode() + pixels.astype(pixels.dtype.newbyteorder(">")).tobytes()


def compressed_size(program: str, file: bytes, *options: str) -> int:
    packed = subprocess.check_output([program, "compress", *options], input=file)
    if subprocess.check_output([program, "decompress"], input=packed) != file:
        sys.exit("a file did not come back")
    return len(packed)


def png_size(pixels: Pixels) -> int:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=6)
    return file.tell()


def rendered(figure: Figure) -> Pixels:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=150)
    return np.asarray(Image.open(file).convert("RGB"))


def charts() -> Iterator[tuple[str, Pixels]]:
    rng = np.random.default_rng(1)
    lines, bars, points, heat = figures = [Figure() for _ in range(4)]
    lines.add_subplot(title="Random walks").plot(rng.normal(size=(300, 4)).cumsum(axis=0))
    bars.add_subplot(title="Counts").hist(rng.normal(size=(2000, 3)), bins=20)
    points.add_subplot().scatter(rng.normal(size=900), rng.normal(size=900), c=rng.random(900))
    heat.colorbar(heat.add_subplot().imshow(rng.random((20, 30))))
    names = ["line chart", "histogram", "scatter plot", "heat map"]
    for name, figure in zip(names, figures, strict=True):
        yield name, rendered(figure)


def drawings(photograph: Pixels) -> Iterator[tuple[str, Pixels]]:
    yield "blank A4 page, 1 bit", np.ones((3508, 2480), bool)
    yield "one colour", np.full((1080, 1920, 3), (40, 130, 220), np.uint8)
    large = Image.fromarray(photograph).convert("L").resize((1536, 1536), Image.Resampling.BICUBIC)
    yield "mask", (np.asarray(large) > 128).astype(np.uint8) * 255
    yield "map of 8 labels", np.asarray(large) // 32
    page = Image.new("L", (1240, 1754), 255)
    text = (Path(__file__).parents[2] / "LICENSE-APACHE").read_text()
    ImageDraw.Draw(page).text((60, 40), text, font_size=13)
    yield "page of text", np.asarray(page)
    yield from charts()


def storages(photograph: Pixels) -> Iterator[tuple[str, Pixels]]:
    wide = photograph.astype(np.uint16)
    yield "16 bits, times 257", wide * 257
    yield "16 bits, in the high byte", wide << 8
    yield "16 bits, scaled to 10", (wide * (1023 / 255)).round().astype(np.uint16)
    yield "8 bits, signed", photograph ^ 128
    yield "16 bits, signed and times 100", (wide - 128) * 100


def main(program: str, photograph_path: str, *screenshots: str) -> None:
    photograph = np.asarray(Image.open(photograph_path).convert("RGB"))
    shots = [(Path(path).name, np.asarray(Image.open(path).convert("RGB"))) for path in screenshots]
    print("| Image | PNG | Byte model | Default | `--fast` |\n|---|--:|--:|--:|--:|")
    for name, pixels in [*drawings(photograph), *shots]:
        file = pnm(pixels)
        # With another first letter, it is no image.
        sizes = [png_size(pixels), compressed_size(program, b"Q" + file[1:])]
        sizes += [compressed_size(program, file), compressed_size(program, file, "--fast")]
        print(f"| {name} | " + " | ".join(f"{size:,}" for size in sizes) + " |")

    models: list[list[str]] = [[], ["--fast"]]
    plain = [compressed_size(program, pnm(photograph), *model) for model in models]
    print("\n| The photograph stored in | Default | `--fast` |\n|---|--:|--:|")
    for name, pixels in storages(photograph):
        sizes = [compressed_size(program, pnm(pixels), *model) for model in models]
        cells = [f"{size / base - 1:+.2%}" for size, base in zip(sizes, plain, strict=True)]
        print(f"| {name} | " + " | ".join(cells) + " |")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
