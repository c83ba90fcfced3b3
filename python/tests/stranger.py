"""A reader of `compress`'s container that follows docs/python-container.md, step by step.

It shares no code with the package's. The model and the segment inside have a format of their own,
with an independent decoder among the Rust tests, so those two are handed to the package.
"""

import io
import zlib

import numpy as np

import pipecoder


def decompress(data, classes):
    file = io.BytesIO(data)

    def number(size):
        return int.from_bytes(file.read(size), "little")

    assert file.read(4) == bytes.fromhex("89 50 43 41")
    assert number(1) == 2
    order, kind, size = file.read(3).decode("ascii")
    dimensions, has_classes, class_checksum = number(1), number(1), number(4)
    model_length, segment_length = number(4), number(8)
    shape = [number(8) for _ in range(dimensions)]
    model, segment = file.read(model_length), file.read(segment_length)
    assert zlib.crc32(data[: file.tell()]) == number(4)
    assert file.read() == b""

    assert has_classes == (classes is not None)
    assert class_checksum == (zlib.crc32(classes.astype("<u2").tobytes()) if has_classes else 0)
    values = pipecoder.decode(segment, classes, pipecoder.Model.from_bytes(model), shape=shape)
    return values.astype(np.dtype(order + kind + size))


def with_right_checksum(data):
    """So that a change gets past the checksum, to the checks behind it."""
    return bytes(data[:-4]) + zlib.crc32(data[:-4]).to_bytes(4, "little")
