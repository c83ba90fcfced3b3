"""Sizes and CPU times of lossless image codecs, on one thread.

pipecoder is timed as a whole process that reads and writes files. The others are timed as library
calls from memory to memory. All take turns, each keeps its best pass, and every pass is checked.
"""

import argparse
import math
import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[Any]

YARDSTICK = "CharLS"
# Images are repeated to about this many pixels across and down before they are timed.
TIMED_SIDE = 2048


@dataclass
class Trip:
    """A round trip's bytes, and its seconds of CPU time."""

    size: int
    encode: float
    decode: float

    def best(self, other: "Trip") -> "Trip":
        return Trip(self.size, min(self.encode, other.encode), min(self.decode, other.decode))


Codec = Callable[[Pixels], Trip]


def library_trip(
    encode: Callable[[Pixels], Any], decode: Callable[[Any], Pixels], pixels: Pixels
) -> Trip:
    start = time.process_time()
    coded = encode(pixels)
    middle = time.process_time()
    restored = decode(coded)
    end = time.process_time()
    if not np.array_equal(restored, pixels):
        raise SystemExit(f"{decode} gave other pixels")
    return Trip(len(coded), middle - start, end - middle)


def cpu_time_of(*command: str) -> float:
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    if status != 0:
        raise SystemExit(f"{' '.join(command)} failed")
    return usage.ru_utime + usage.ru_stime


def as_pnm(pixels: Pixels) -> bytes:
    height, width = pixels.shape[:2]
    header = f"P{5 if pixels.ndim == 2 else 6} {width} {height} {256**pixels.itemsize - 1}\n"
    return header.encode() + pixels.astype(pixels.dtype.newbyteorder(">")).tobytes()


def command_trip(program: str, options: list[str], pixels: Pixels) -> Trip:
    with tempfile.TemporaryDirectory() as folder:
        source, coded, restored = (f"{folder}/{name}" for name in ("in", "coded", "out"))
        file = as_pnm(pixels)
        Path(source).write_bytes(file)
        encode = cpu_time_of(program, "compress", source, *options, "--threads=1", "-o", coded)
        decode = cpu_time_of(program, "decompress", coded, "--threads=1", "-o", restored)
        if Path(restored).read_bytes() != file:
            raise SystemExit(f"{program} gave another file")
        return Trip(os.path.getsize(coded), encode, decode)


def codecs(program: str) -> dict[str, Codec]:
    htj2k_encode = partial(imagecodecs.htj2k_encode, reversible=True)
    jxl_encode = partial(imagecodecs.jpegxl_encode, lossless=True, effort=1, numthreads=1)
    jxl_decode = partial(imagecodecs.jpegxl_decode, numthreads=1)
    return {
        "--fast": partial(command_trip, program, ["--fast"]),
        YARDSTICK: partial(library_trip, imagecodecs.jpegls_encode, imagecodecs.jpegls_decode),
        "HTJ2K": partial(library_trip, htj2k_encode, imagecodecs.htj2k_decode),
        "JPEG XL": partial(library_trip, jxl_encode, jxl_decode),
    }


def print_table(title: str, columns: list[str], rows: dict[str, list[str]]) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")


def report_sizes(images: dict[str, Pixels], racers: dict[str, Codec]) -> None:
    sizes = {
        image: {name: codec(pixels).size for name, codec in racers.items()}
        for image, pixels in images.items()
    }
    sizes["together"] = {name: sum(row[name] for row in sizes.values()) for name in racers}
    rows = {
        image: [f"{size:,} ({size / row[YARDSTICK] - 1:+.1%})" for size in row.values()]
        for image, row in sizes.items()
    }
    print_table("Bytes", list(racers), rows)


def report_times(images: dict[str, Pixels], racers: dict[str, Codec], passes: int) -> None:
    times: dict[str, dict[str, NDArray[np.float64]]] = {}
    for image, small in images.items():
        repeats = [max(1, TIMED_SIDE // side) for side in small.shape[:2]] + [1]
        pixels = np.tile(small, repeats[: small.ndim])
        best = dict.fromkeys(racers, Trip(0, math.inf, math.inf))
        for _ in range(passes):
            best = {name: codec(pixels).best(best[name]) for name, codec in racers.items()}
        times[image] = {
            name: np.array([trip.encode, trip.decode]) * 1e9 / pixels.size
            for name, trip in best.items()
        }
    means = {
        name: np.exp(np.mean([np.log(row[name]) for row in times.values()], axis=0))
        for name in racers
    }
    times["geometric mean"] = means
    rows = {
        image: [f"{encode:.1f} / {decode:.1f}" for encode, decode in row.values()]
        for image, row in times.items()
    }
    speed_ups = (means[YARDSTICK] / mean for mean in means.values())
    rows["speed-up"] = [f"{encode:.1f}x / {decode:.1f}x" for encode, decode in speed_ups]
    print_table("Encode / decode, ns a sample", list(racers), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the pipecoder command")
    parser.add_argument("folder", type=Path, help="grey or RGB images, as PNG")
    parser.add_argument("--passes", type=int, default=5)
    arguments = parser.parse_args()
    paths = sorted(path for path in arguments.folder.glob("*") if path.suffix.lower() == ".png")
    if not paths or arguments.passes < 1:
        parser.error("it takes at least one PNG file and one pass")
    images = {path.stem: imagecodecs.png_decode(path.read_bytes()) for path in paths}
    for name, pixels in images.items():
        if pixels.shape[2:] not in [(), (3,)]:
            parser.error(f"{name} has alpha, which PNM cannot hold")
    versions = (imagecodecs.jpegls_version, imagecodecs.htj2k_version, imagecodecs.jpegxl_version)
    print(", ".join(version() for version in versions))
    racers = codecs(arguments.program)
    report_sizes(images, {"default": partial(command_trip, arguments.program, []), **racers})
    report_times(images, racers, arguments.passes)


if __name__ == "__main__":
    main()
