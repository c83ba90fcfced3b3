"""From what users have to what the Rust half borrows, without ever changing a number.

An array that is already in C order, aligned, in the machine's byte order and of a type that the
Rust half takes is passed on as it is. The Rust half makes that test first, since a small call
would otherwise spend as long here as in coding.
"""

import numbers
import operator
import sys
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._native import CorruptError, takes_classes, takes_values_and_classes

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = int | Sequence[int]
Data: TypeAlias = bytes | bytearray | memoryview | NDArray[np.uint8]

CODED_TYPES = frozenset(np.dtype(name) for name in ("i1", "u1", "i2", "u2", "i4"))
_VALUE_TYPES = CODED_TYPES | {np.dtype("i8")}
_CLASS_TYPES = frozenset(np.dtype(name) for name in ("u1", "u2", "i4", "i8"))


def is_tensor(source: object) -> bool:
    """Whether `source` is a PyTorch tensor. There can be none before PyTorch is imported."""
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(source, torch.Tensor)


def _tensor_as_array(tensor: Any, name: str) -> Array:
    if not tensor.is_cpu:
        raise TypeError(f"{name} is on the device {tensor.device}; call .cpu() on it first")
    if tensor.requires_grad:
        tensor = tensor.detach()
    if tensor.dtype is sys.modules["torch"].bfloat16:
        tensor = tensor.float()  # NumPy lacks the type, and float32 holds all its numbers.
    array: Array = tensor.numpy()
    return array


def as_numbers(source: ArrayLike, name: str) -> Array:
    """An array of real numbers, which shares the memory of `source` if that has any."""
    if type(source) is np.ndarray:
        array = source
    elif is_tensor(source):
        array = _tensor_as_array(source, name)
    elif isinstance(source, np.ndarray) and np.any(getattr(source, "mask", False)):
        raise ValueError(f"{name} has masked elements; fill them first")
    else:
        array = np.asarray(source)
    # A list with an integer beyond 64 bits becomes an array of objects.
    if array.dtype.kind not in "iufb" and not (
        array.dtype == object and all(isinstance(item, numbers.Real) for item in array.flat)
    ):
        found = array.dtype if isinstance(source, np.ndarray | list) else type(source).__name__
        raise TypeError(f"{name} must be an array of real numbers, not of {found}")
    return array


def is_borrowable(array: Array) -> bool:
    flags = array.flags
    return flags.c_contiguous and flags.aligned


def cast_exactly(array: Array, dtype: DTypeLike, name: str) -> Array:
    """The same whole numbers as `dtype`, in C order. Raises ValueError if any would change."""
    target = np.dtype(dtype)
    if array.dtype == target and is_borrowable(array):
        return array
    if array.dtype.kind in "iub" and np.can_cast(array.dtype, target):
        return array.astype(target, order="C")
    if array.dtype == object:
        for item in array.flat:
            if not abs(item) < 2**63:  # The cast would raise an error that names nothing.
                raise ValueError(f"{item} in {name} does not fit in {target.name}")
    with np.errstate(invalid="ignore", over="ignore"):
        cast = (array.astype(np.int64) if array.dtype == object else array).astype(target, "C")
        # NumPy compares in a type that holds both sides, so a wrapped or cut number differs.
        changed = cast != array
    if np.any(changed):
        misfit = array[changed].flat[0]
        is_whole = float(misfit).is_integer() and misfit == int(misfit)
        fault = f"does not fit in {target.name}" if is_whole else "is not a whole number"
        raise ValueError(f"{misfit!s} in {name} {fault}")
    return cast


def as_integers(source: ArrayLike, dtype: DTypeLike, name: str) -> Array:
    return cast_exactly(as_numbers(source, name), dtype, name)


def _as_one_of(
    source: ArrayLike, accepted: frozenset[np.dtype[Any]], otherwise: DTypeLike, name: str
) -> Array:
    array = as_numbers(source, name)
    native = array.dtype.newbyteorder("=")
    return cast_exactly(array, native if native in accepted else otherwise, name)


def as_classes(classes: ArrayLike | None) -> Array | None:
    if classes is None or takes_classes(classes):
        return classes  # type: ignore[return-value]
    return _as_one_of(classes, _CLASS_TYPES, np.uint16, "classes")


def as_values_and_classes(
    values: ArrayLike, classes: ArrayLike | None
) -> tuple[Array, Array | None]:
    if takes_values_and_classes(values, classes):
        return values, classes  # type: ignore[return-value]
    value_array = _as_one_of(values, _VALUE_TYPES, np.int32, "values")
    class_array = as_classes(classes)
    if class_array is not None:
        check_shapes("values", value_array.shape, "classes", class_array.shape)
    return value_array, class_array


def check_shapes(
    name: str, shape: tuple[int, ...], other_name: str, other: tuple[int, ...]
) -> None:
    if shape != other:
        raise ValueError(f"the shapes of {name}, {shape}, and of {other_name}, {other}, differ")


def as_shape(shape: Shape) -> tuple[int, ...]:
    sides = shape if isinstance(shape, Sequence | np.ndarray) else (shape,)
    return tuple(map(operator.index, sides))


def as_bytes(data: Data) -> bytes:
    """Immutable bytes, so that nothing can change them while they are decoded."""
    if isinstance(data, bytes):
        return data
    try:
        return memoryview(data).tobytes()  # type: ignore[arg-type,unused-ignore]
    except TypeError:
        raise TypeError(f"data must be bytes-like, not {type(data).__name__}") from None


def check_all_used(data: bytes, length: int) -> None:
    if length != len(data):
        raise CorruptError(
            f"corrupt input: decoding used {length} of {len(data)} bytes; either other data"
            " follows, or the arguments are not those of the encoder"
        )
