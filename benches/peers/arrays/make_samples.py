#!/usr/bin/env python3
# /// script
# dependencies = ["numpy", "pillow>=9.4"]
# ///
"""Makes sample arrays for the benchmark from images of any kind that Pillow reads.

For an image NAME it writes NAME-residuals and NAME-dct, each as .values.npy (int16) and
.classes.npy (uint8): what a lossless and a lossy image codec hand to their entropy coders.
"""

import argparse
import io
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[Any]

BLOCK = 8
JPEG_QUALITY = 75
# 16 classes, whose limits grow by about a factor of the square root of 2.
ACTIVITY_LIMITS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 48, 66, 92, 130)


def load(path: Path) -> Image.Image:
    """The first frame, as 8-bit grey or RGB."""
    with Image.open(path) as image:
        if image.mode == "F" or image.mode.startswith("I"):
            # Pillow's own conversion would cut deep samples off at 255.
            deep = np.nan_to_num(np.asarray(image, np.float64), posinf=0, neginf=0)
            stretched = (deep - deep.min()) * (255 / (np.ptp(deep) or 1))
            return Image.fromarray(stretched.round().astype(np.uint8))
        if image.mode in ("1", "L", "LA"):
            return image.convert("L")
        return image.convert("RGBA").convert("RGB")


def residuals(image: Image.Image) -> tuple[Array, Array]:
    """Luma less the median predictor of JPEG-LS, in classes by the residuals of the row above."""
    luma = np.asarray(image.convert("L"), np.int16)
    above = np.pad(luma[:-1], ((1, 0), (0, 0)), constant_values=128)
    left = np.hstack([above[:, :1], luma[:, :-1]])
    corner = np.hstack([above[:, :1], above[:, :-1]])
    values = luma - np.clip(left + above - corner, np.minimum(left, above), np.maximum(left, above))
    magnitudes = np.pad(np.abs(values[:-1]), ((1, 0), (1, 1)))
    activity = magnitudes[:, :-2] + 2 * magnitudes[:, 1:-1] + magnitudes[:, 2:]
    return values, np.searchsorted(ACTIVITY_LIMITS, activity, side="right")


def quantiser_steps() -> list[Array]:
    """The luma and chroma tables that Pillow's JPEG encoder uses, in raster order."""
    file = io.BytesIO()
    Image.new("RGB", (BLOCK, BLOCK)).save(file, "JPEG", quality=JPEG_QUALITY)
    jpeg: Any = Image.open(file)
    return [np.array(jpeg.quantization[table]) for table in (0, 1)]


def zigzag() -> list[int]:
    """Raster indices, diagonal by diagonal: downwards on the odd ones, upwards on the even."""

    def rank(index: int) -> tuple[int, int]:
        row, column = divmod(index, BLOCK)
        return row + column, row if (row + column) % 2 else column

    return sorted(range(BLOCK * BLOCK), key=rank)


def quantised_blocks(plane: Image.Image, steps: Array) -> Array:
    """A row for each block: its coefficients in zigzag order, the DC less the last block's."""
    samples = np.asarray(plane, np.float32) - 128
    samples = np.pad(samples, [(0, -side % BLOCK) for side in samples.shape], mode="edge")
    blocks = samples.reshape(len(samples) // BLOCK, BLOCK, -1, BLOCK).swapaxes(1, 2)
    frequencies, places = np.ogrid[:BLOCK, :BLOCK]
    basis = np.cos(np.pi * frequencies * (places + 0.5) / BLOCK)
    basis /= np.linalg.norm(basis, axis=1, keepdims=True)
    coefficients = (basis @ blocks @ basis.T).reshape(-1, BLOCK * BLOCK)
    levels: Array = np.round(coefficients / steps)[:, zigzag()]
    levels[:, 0] = np.diff(levels[:, 0], prepend=0)
    return levels


def dct(image: Image.Image) -> tuple[Array, Array]:
    """JPEG's coefficients with 4:2:0 chroma, plane after plane, in classes by zigzag position."""
    luma, *chroma = (image if image.mode == "L" else image.convert("YCbCr")).split()
    luma_steps, chroma_steps = quantiser_steps()
    planes = [quantised_blocks(plane.reduce(2), chroma_steps) for plane in chroma]
    values = np.vstack([quantised_blocks(luma, luma_steps), *planes])
    return values, np.broadcast_to(np.arange(BLOCK * BLOCK), values.shape)


def write_samples(path: Path, folder: Path, *, force: bool) -> None:
    image = load(path)
    folder.mkdir(parents=True, exist_ok=True)
    for make in residuals, dct:
        values, classes = make(image)
        name = f"{path.stem}-{make.__name__}"
        for part, array, dtype in ("values", values, np.int16), ("classes", classes, np.uint8):
            with (folder / f"{name}.{part}.npy").open("wb" if force else "xb") as file:
                np.save(file, array.astype(dtype).ravel())
        print(f"{folder / name}: {values.size} values")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("images", nargs="+", type=Path, metavar="IMAGE")
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="FOLDER")
    parser.add_argument("--force", action="store_true", help="replace arrays that exist")
    arguments = parser.parse_args()
    for path in arguments.images:
        try:
            write_samples(path, arguments.output, force=arguments.force)
        except FileExistsError as error:
            sys.exit(f"{error.filename} exists; --force replaces arrays")
        except (OSError, ValueError, Image.DecompressionBombError) as error:
            sys.exit(f"{path}: {error}")


if __name__ == "__main__":
    main()
