"""Encoding and decoding integer arrays."""

from typing import Literal, TypeAlias, final

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._convert import (
    CODED_TYPES,
    Array,
    Data,
    Shape,
    as_bytes,
    as_classes,
    as_shape,
    as_values_and_classes,
    cast_exactly,
    check_all_used,
    check_shapes,
    is_borrowable,
)
from ._model import Model, native_model

Layout: TypeAlias = Literal["blocks", "sequential"]

_INT32 = np.dtype(np.int32)


def _result_array(
    classes: Array | None, shape: Shape | None, dtype: DTypeLike | None, out: Array | None
) -> Array:
    """The array that a decoding call returns. All that the caller said of it must agree."""
    sides = None if shape is None else as_shape(shape)
    if out is None:
        if sides is None:
            if classes is None:
                raise TypeError("without classes, decoding needs a shape or an out array")
            sides = classes.shape
        out = np.empty(sides, _INT32 if dtype is None else dtype)
    elif not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    elif not out.flags.writeable:
        raise ValueError("out is read-only")
    elif dtype is not None and out.dtype != np.dtype(dtype):
        raise ValueError(f"out has the type {out.dtype}, but dtype is {np.dtype(dtype)}")
    elif sides is not None:
        check_shapes("out", out.shape, "the values", sides)
    if out.dtype.kind not in "iufb":
        raise TypeError(f"values cannot be decoded as {out.dtype}")
    if classes is not None:
        check_shapes("the values", out.shape, "classes", classes.shape)
    return out


def _target_and_result(
    classes: Array | None, shape: Shape | None, dtype: DTypeLike | None, out: Array | None
) -> tuple[Array, Array]:
    """The array for the Rust half to fill, and the one to return. They are one where possible."""
    if classes is not None and shape is None and dtype is None and out is None:
        result = np.empty(classes.shape, _INT32)  # The usual call has nothing to check.
        return result, result
    result = _result_array(classes, shape, dtype, out)
    is_fillable = result.dtype in CODED_TYPES and is_borrowable(result)
    return result if is_fillable else np.empty(result.shape, _INT32), result


def _deliver(target: Array, result: Array) -> Array:
    if target is not result:
        always_fits = np.can_cast(_INT32, result.dtype)
        result[...] = target if always_fits else cast_exactly(target, result.dtype, "the values")
    return result


def encode(
    values: ArrayLike,
    classes: ArrayLike | None,
    model: Model,
    *,
    layout: Layout = "blocks",
    threads: int = 0,
) -> bytes:
    """Codes one array as one segment, which holds neither the model nor the shape.

    Args:
        values: whole numbers that fit in `int32`, of any type, shape, stride and byte order. The
            bytes depend only on the numbers, taken in C order.
        classes: a class for each value, in the same shape. None means class 0 throughout.
        model: the distribution of each class.
        layout: see `Encoder`.
        threads: the most threads to use, or 0 for all cores. Only large arrays use more than
            one, and the bytes do not depend on it.

    Raises:
        ValueError: a value is not whole or does not fit, a class is not in the model, or the
            shapes differ.
    """
    value_array, class_array = as_values_and_classes(values, classes)
    return _native.encode(value_array, class_array, native_model(model), layout, threads)


def decode(
    data: Data,
    classes: ArrayLike | None,
    model: Model,
    *,
    shape: Shape | None = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    threads: int = 0,
) -> Array:
    """The inverse of `encode`, given the same classes and model.

    Args:
        data: exactly one segment. `Decoder` takes a segment that other data follows.
        classes: as for `encode`. The result has their shape.
        model: as for `encode`.
        shape: the result's shape, where there are no classes.
        dtype: the result's type, `int32` by default.
        out: an array to fill and return instead of a new one.
        threads: as for `encode`.

    Raises:
        CorruptError: the bytes are cut short or are no such segment. A segment has no checksum,
            so other damage can give wrong values; `compress` adds one.
        ValueError: a decoded value does not fit in the result's type.
    """
    data, class_array = as_bytes(data), as_classes(classes)
    target, result = _target_and_result(class_array, shape, dtype, out)
    length = _native.decode(data, target, class_array, native_model(model), threads)
    check_all_used(data, length)
    return _deliver(target, result)


@final
class Encoder:
    """Codes several arrays, each with its own classes and model, into one segment.

    The arrays share their coders, so this is smaller than a segment for each. An array's classes
    may depend on the values of those before it. One thread at a time may use an encoder.

    Args:
        layout: with "blocks", the faster, the decoder must ask for the same arrays as the encoder
            was given. With "sequential" it may ask for any number of values at a time, as an
            autoregressive model does.
        threads: as for `encode`.
    """

    __slots__ = ("_inner",)

    def __init__(self, *, layout: Layout = "blocks", threads: int = 0) -> None:
        self._inner = _native.Encoder(layout, threads)

    def encode(self, values: ArrayLike, classes: ArrayLike | None, model: Model) -> None:
        """Adds an array to the segment. The arguments are those of `pipecoder.encode`."""
        value_array, class_array = as_values_and_classes(values, classes)
        self._inner.encode(value_array, class_array, native_model(model))

    def finish(self) -> bytes:
        """Ends the segment and returns it. The next array starts a new one."""
        return self._inner.finish()

    def reset(self) -> None:
        """Drops the arrays that were added since the last `finish`."""
        self._inner.reset()


@final
class Decoder:
    """Decodes the arrays of the segments at the start of `data`, in either layout.

    Segments delimit themselves, so they can be joined, and other data can follow them. One thread
    at a time may use a decoder.
    """

    __slots__ = ("_inner",)

    def __init__(self, data: Data, *, threads: int = 0) -> None:
        self._inner = _native.Decoder(as_bytes(data), threads)

    def decode(
        self,
        classes: ArrayLike | None,
        model: Model,
        *,
        shape: Shape | None = None,
        dtype: DTypeLike | None = None,
        out: Array | None = None,
    ) -> Array:
        """The next array. The arguments and exceptions are those of `pipecoder.decode`."""
        class_array = as_classes(classes)
        target, result = _target_and_result(class_array, shape, dtype, out)
        self._inner.decode(target, class_array, native_model(model))
        return _deliver(target, result)

    def finish(self) -> int:
        """Ends the segment and returns its length in bytes. The next array is the next segment's.

        Raises:
            CorruptError: the segment does not end here.
        """
        return self._inner.finish()
