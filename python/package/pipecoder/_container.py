"""One array with its shape, type, model and checksums. docs/python-container.md has the format."""

import math
import struct
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import decode, encode
from ._convert import Array, Data, as_bytes, as_classes, as_numbers, as_values_and_classes
from ._model import Model
from ._native import CorruptError, TruncatedError

_MAGIC = b"\x89PCA"
_VERSION = 2
_HEADER = struct.Struct("<4sB3sBBIIQ")
_SIDE = struct.Struct("<Q")
_CHECKSUM = struct.Struct("<I")

_MAX_DIMENSIONS = 32
_MAX_VALUES = 1 << 40
_DEFAULT_MAX_VALUES = 1 << 32
# A segment spends a header of several bytes on each frame of this many values.
_MAX_VALUES_PER_BYTE = 1 << 20

_TYPES = frozenset(
    {b"|b1", b"|i1", b"|u1"}
    | {f"{order}{kind}{size}".encode() for order in "<>" for kind in "iuf" for size in (2, 4, 8)}
)


class _Header(NamedTuple):
    magic: bytes
    version: int
    type_code: bytes
    dimensions: int
    has_classes: int
    class_checksum: int
    model_length: int
    segment_length: int


def _choose_model(model: Model | str, values: Array, classes: Array | None) -> Model:
    if not isinstance(model, str):
        return model
    if model not in ("fitted", "adaptive"):
        raise ValueError(f"model must be 'fitted', 'adaptive' or a Model, not {model!r}")
    return Model.fit(values, classes) if model == "fitted" else Model.adaptive()


def _is_within_limits(shape: tuple[int, ...]) -> bool:
    # NumPy refuses huge sides even in an empty array, so a side of 0 excuses no other.
    return len(shape) <= _MAX_DIMENSIONS and math.prod(filter(None, shape)) <= _MAX_VALUES


def compress(
    values: ArrayLike,
    classes: ArrayLike | None = None,
    model: Model | Literal["fitted", "adaptive"] = "fitted",
    *,
    threads: int = 0,
) -> bytes:
    """Codes one array together with its shape, its type, its model and a checksum.

    Args:
        values: as for `encode`.
        classes: as for `encode`. They are not stored, so `decompress` needs them again.
        model: a `Model`, or "fitted" for `Model.fit` of these values, or "adaptive".
        threads: as for `encode`.
    """
    array = as_numbers(values, "values")
    if not _is_within_limits(array.shape):
        raise ValueError(f"the shape {array.shape} is past the limit of 32 sides or 2^40 values")
    value_array, class_array = as_values_and_classes(array, classes)
    type_code = array.dtype.str.encode()
    if type_code not in _TYPES:
        raise TypeError(f"the type {array.dtype} cannot be stored; convert to an integer type")
    chosen = _choose_model(model, value_array, class_array)
    segment = encode(value_array, class_array, chosen, threads=threads)
    model_bytes = chosen.to_bytes()
    header = _Header(
        magic=_MAGIC,
        version=_VERSION,
        type_code=type_code,
        dimensions=array.ndim,
        has_classes=class_array is not None,
        class_checksum=0 if class_array is None else _native.crc32_of_classes(class_array),
        model_length=len(model_bytes),
        segment_length=len(segment),
    )
    body = b"".join([_HEADER.pack(*header), *map(_SIDE.pack, array.shape), model_bytes, segment])
    return body + _CHECKSUM.pack(_native.crc32(body, len(body)))


def _read_header(data: bytes) -> _Header:
    """The header, once the length and the checksum of the whole have been found right."""
    if not _MAGIC.startswith(data[: len(_MAGIC)]):
        raise CorruptError("corrupt input: these bytes do not come from pipecoder.compress")
    if len(data) < _HEADER.size:
        raise TruncatedError("truncated input: the header is incomplete")
    header = _Header(*_HEADER.unpack_from(data))
    if header.version != _VERSION:
        raise CorruptError(
            f"corrupt input, or a newer format: version {header.version}, and not {_VERSION}"
        )
    end = (
        _HEADER.size + header.dimensions * _SIDE.size + header.model_length + header.segment_length
    )
    if len(data) < end + _CHECKSUM.size:
        raise TruncatedError(f"truncated input: {len(data)} of {end + _CHECKSUM.size} bytes")
    if _CHECKSUM.unpack_from(data, end) != (_native.crc32(data, end),):
        raise CorruptError("corrupt input: the checksum does not match")
    if len(data) > end + _CHECKSUM.size:
        raise CorruptError("corrupt input: other data follows the array")
    if header.type_code not in _TYPES:
        raise CorruptError(f"corrupt input: the type {header.type_code!r} is unknown")
    if header.has_classes > 1 or (header.class_checksum and not header.has_classes):
        raise CorruptError("corrupt input: the header's fields for classes are not valid")
    return header


def _check_classes(classes: Array | None, header: _Header, shape: tuple[int, ...]) -> None:
    if classes is None:
        if header.has_classes:
            raise ValueError("the array was compressed with classes; pass the same classes")
    elif not header.has_classes:
        raise ValueError("the array was compressed without classes; pass none")
    elif classes.shape != shape:
        raise ValueError(f"the array has the shape {shape}, but the classes {classes.shape}")
    elif _native.crc32_of_classes(classes) != header.class_checksum:
        raise ValueError("these are not the classes that the array was compressed with")


def decompress(
    data: Data,
    classes: ArrayLike | None = None,
    *,
    threads: int = 0,
    max_values: int = _DEFAULT_MAX_VALUES,
) -> Array:
    """The array that `compress` was given: the same numbers, shape and type, in C order.

    Args:
        data: all the bytes from `compress`.
        classes: those that `compress` was given, in any integer type.
        threads: as for `encode`.
        max_values: a larger array is refused before any memory is taken for it. A few bytes can
            stand for very many zeros, so lower this for data from strangers.

    Raises:
        CorruptError: the bytes are damaged or cut short.
        ValueError: the classes are wrong or missing, or the array is past `max_values`.
    """
    data, class_array = as_bytes(data), as_classes(classes)
    header = _read_header(data)
    model_start = _HEADER.size + header.dimensions * _SIDE.size
    segment_start = model_start + header.model_length
    shape = tuple(side for (side,) in _SIDE.iter_unpack(data[_HEADER.size : model_start]))
    if not _is_within_limits(shape):
        raise CorruptError("corrupt input: the shape is past the format's limits")
    if math.prod(shape) > max_values:
        raise ValueError(f"the array has {math.prod(shape)} values, and max_values is {max_values}")
    if math.prod(shape) > header.segment_length * _MAX_VALUES_PER_BYTE:
        raise CorruptError("corrupt input: the shape has more values than the segment can hold")
    _check_classes(class_array, header, shape)
    model = Model.from_bytes(data[model_start:segment_start])
    segment = data[segment_start : -_CHECKSUM.size]
    dtype = np.dtype(header.type_code.decode())
    return decode(segment, class_array, model, shape=shape, dtype=dtype, threads=threads)
