"""Arrays of bins, with explicit probabilities or adaptive contexts."""

from typing import Literal, TypeAlias, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._convert import (
    Array,
    Data,
    as_bytes,
    as_integers,
    as_numbers,
    cast_exactly,
    check_all_used,
    check_shapes,
    is_borrowable,
)

Engine: TypeAlias = Literal["pipe", "m"]

_ONE = 1 << 16


def _preset_name(engine: Engine, preset: str | None) -> str | None:
    """The PIPE preset, or None for the M coder."""
    if engine == "pipe":
        return "default" if preset is None else preset
    if engine != "m":
        raise ValueError(f"engine must be 'pipe' or 'm', not {engine!r}")
    if preset is not None:
        raise ValueError("the M coder has no presets")
    return None


def _as_bins(bins: ArrayLike) -> Array:
    array = as_numbers(bins, "bins")
    if array.dtype == np.bool_:
        return np.require(array, requirements="C").view(np.uint8)
    array = cast_exactly(array, np.uint8, "bins")
    if array.max(initial=0) > 1:
        raise ValueError(f"{array.max()} in bins is neither 0 nor 1")
    return array


def _as_probabilities(probabilities: ArrayLike) -> Array:
    """In units of 2^-16. Other integer types are refused: a 1 in them could mean either end."""
    array = as_numbers(probabilities, "probabilities")
    if array.dtype.kind == "u" and array.dtype.itemsize == 2:
        return cast_exactly(array, np.uint16, "probabilities")
    if array.dtype.kind != "f":
        raise TypeError(
            f"probabilities must be floats, or uint16 in units of 2^-16, not {array.dtype}"
        )
    for extreme in array.min(initial=0), array.max(initial=0):
        if not 0 <= extreme <= 1:
            raise ValueError(f"{extreme!s} in probabilities is not from 0 to 1")
    # A product with a power of two is exact, so every platform rounds down to the same number.
    scaled = np.multiply(array, _ONE, dtype=np.promote_types(array.dtype, np.float32))
    return np.asarray(np.minimum(scaled, _ONE - 1), np.uint16, order="C")


def _check_contexts(contexts: Array) -> None:
    """They adapt in place, so a converted copy would not do."""
    if not (isinstance(contexts, np.ndarray) and contexts.dtype == np.uint8 and contexts.ndim == 1):
        raise TypeError("contexts must be a one-dimensional NumPy array of uint8")
    if not (contexts.flags.writeable and is_borrowable(contexts)):
        raise ValueError("contexts must be writable and contiguous, since they adapt in place")


def _fresh_contexts(probabilities: ArrayLike | None, indices: ArrayLike) -> tuple[Array, Array]:
    if probabilities is not None:
        raise TypeError("give either probabilities or indices, not both")
    index_array = as_integers(indices, np.uint16, "indices")
    return index_array, np.zeros(int(index_array.max(initial=0)) + 1, np.uint8)


@final
class BinEncoder:
    """Codes arrays of bins into segments. One thread at a time may use it.

    Args:
        engine: "pipe", or "m" for CABAC's arithmetic coder.
        preset: the name of a built-in PIPE preset, such as "default", "fast" or "wide".
    """

    __slots__ = ("_inner",)

    def __init__(self, *, engine: Engine = "pipe", preset: str | None = None) -> None:
        self._inner = _native.BinEncoder(_preset_name(engine, preset))

    def encode_batch(self, bins: ArrayLike, probabilities: ArrayLike) -> None:
        """Codes each bin with its probability of being 1.

        Probabilities are floats from 0 to 1, which are rounded down to units of 2^-16, or `uint16`
        in those units. Even 0 and 1 can code both bins.
        """
        bin_array, probability_array = _as_bins(bins), _as_probabilities(probabilities)
        check_shapes("bins", bin_array.shape, "probabilities", probability_array.shape)
        self._inner.encode_batch(bin_array, probability_array)

    def encode_indexed(self, bins: ArrayLike, indices: ArrayLike, contexts: Array) -> None:
        """Codes each bin with the context at its index, and adapts `contexts` in place.

        A context is a `uint8`: twice CABAC's state, plus the most probable bin. 0 is even odds.
        """
        bin_array, index_array = _as_bins(bins), as_integers(indices, np.uint16, "indices")
        check_shapes("bins", bin_array.shape, "indices", index_array.shape)
        _check_contexts(contexts)
        self._inner.encode_indexed(bin_array, index_array, contexts)

    def finish(self) -> bytes:
        """Ends the segment and returns it. The next bin starts a new one."""
        return self._inner.finish()


@final
class BinDecoder:
    """The mirror of `BinEncoder`. It may ask for any number of bins at a time."""

    __slots__ = ("_inner",)

    def __init__(self, data: Data, *, engine: Engine = "pipe", preset: str | None = None) -> None:
        self._inner = _native.BinDecoder(as_bytes(data), _preset_name(engine, preset))

    def decode_batch(self, probabilities: ArrayLike) -> NDArray[np.bool_]:
        """A bin for each probability, in their shape."""
        probability_array = _as_probabilities(probabilities)
        bins = np.empty(probability_array.shape, np.bool_)
        self._inner.decode_batch(bins.view(np.uint8), probability_array)
        return bins

    def decode_indexed(self, indices: ArrayLike, contexts: Array) -> NDArray[np.bool_]:
        """A bin for each index, in their shape. `contexts` adapt as the encoder's did."""
        index_array = as_integers(indices, np.uint16, "indices")
        _check_contexts(contexts)
        bins = np.empty(index_array.shape, np.bool_)
        self._inner.decode_indexed(bins.view(np.uint8), index_array, contexts)
        return bins

    def finish(self) -> int:
        """Ends the segment and returns its length in bytes. The next bin is the next segment's.

        Damage near the end of a segment may raise `CorruptError` only here.
        """
        return self._inner.finish()


def encode_bins(
    bins: ArrayLike,
    probabilities: ArrayLike | None = None,
    *,
    indices: ArrayLike | None = None,
    engine: Engine = "pipe",
    preset: str | None = None,
) -> bytes:
    """Codes one array of bins as one segment. `BinEncoder` describes the arguments.

    Give either each bin's probability of being 1, or the index of its adaptive context. All
    contexts start at even odds.
    """
    encoder = BinEncoder(engine=engine, preset=preset)
    if indices is not None:
        encoder.encode_indexed(bins, *_fresh_contexts(probabilities, indices))
    elif probabilities is not None:
        encoder.encode_batch(bins, probabilities)
    else:
        raise TypeError("give either probabilities or indices")
    return encoder.finish()


def decode_bins(
    data: Data,
    probabilities: ArrayLike | None = None,
    *,
    indices: ArrayLike | None = None,
    engine: Engine = "pipe",
    preset: str | None = None,
) -> NDArray[np.bool_]:
    """The inverse of `encode_bins`, given the same arguments. `data` is exactly one segment."""
    data = as_bytes(data)
    decoder = BinDecoder(data, engine=engine, preset=preset)
    if indices is not None:
        bins = decoder.decode_indexed(*_fresh_contexts(probabilities, indices))
    elif probabilities is not None:
        bins = decoder.decode_batch(probabilities)
    else:
        raise TypeError("give either probabilities or indices")
    check_all_used(data, decoder.finish())
    return bins
