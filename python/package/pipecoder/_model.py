"""Models of integer arrays, and the way from scales to classes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, final

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._convert import Array, Data, as_bytes, as_integers, as_numbers, as_values_and_classes


def _one_for_each_class(array: Array, name: str) -> Array:
    if array.ndim > 1:
        raise ValueError(f"{name} must have one entry for each class, not the shape {array.shape}")
    return array.reshape(-1)


def _scale_list(scales: ArrayLike) -> list[float]:
    return [float(scale) for scale in _one_for_each_class(as_numbers(scales, "scales"), "scales")]


@final
class Model:
    """A distribution of values for each class, as the coders that suit it.

    Every value codes under every model, however unlikely it is. A model never changes, so threads
    can share it, and it can be pickled. The same parameters give the same model on every platform.
    """

    __slots__ = ("_inner",)
    _inner: _native.Model

    def __init__(self) -> None:
        raise TypeError("make a Model with Model.fit, Model.gaussian, Model.from_cdfs or the like")

    @staticmethod
    def _around(inner: _native.Model) -> Model:
        model = object.__new__(Model)
        model._inner = inner
        return model

    @staticmethod
    def from_frequencies(tables: Iterable[tuple[int, ArrayLike]]) -> Model:
        """A class for each pair of a first value and the whole-numbered frequencies from it up."""
        rows = []
        for first, frequencies in tables:
            row = as_integers(frequencies, np.uint32, "frequencies")
            if row.ndim != 1:
                raise ValueError(f"a class's frequencies must be a row, not of shape {row.shape}")
            rows.append((as_integers(first, np.int32, "the first values").item(), row))
        return Model._around(_native.Model.from_frequencies(rows))

    @staticmethod
    def from_cdfs(cdfs: ArrayLike, lengths: ArrayLike, offsets: ArrayLike) -> Model:
        """From CompressAI's `quantized_cdf`, `cdf_length` and `offset`: a class for each row."""
        rows = as_integers(cdfs, np.int32, "cdfs")
        row_lengths = as_integers(lengths, np.int32, "lengths")
        row_offsets = as_integers(offsets, np.int32, "offsets")
        if rows.ndim != 2 or not rows.shape[:1] == row_lengths.shape == row_offsets.shape:
            raise ValueError(
                "cdfs must have a row for each length and offset, but the three shapes are"
                f" {rows.shape}, {row_lengths.shape} and {row_offsets.shape}"
            )
        return Model._around(
            _native.Model.from_cdfs(rows, row_lengths.tolist(), row_offsets.tolist())
        )

    @staticmethod
    def gaussian(scales: ArrayLike) -> Model:
        """A class for each standard deviation of a Gaussian around 0, rounded to integers."""
        return Model._around(_native.Model.gaussian(_scale_list(scales)))

    @staticmethod
    def laplace(scales: ArrayLike) -> Model:
        """A class for each scale b of the density exp(-|x| / b) / 2b, rounded to integers."""
        return Model._around(_native.Model.laplace(_scale_list(scales)))

    @staticmethod
    def two_sided_geometric(scales: ArrayLike) -> Model:
        """A class for each scale b, with P(v) proportional to exp(-|v| / b)."""
        return Model._around(_native.Model.two_sided_geometric(_scale_list(scales)))

    @staticmethod
    def fit(values: ArrayLike, classes: ArrayLike | None = None) -> Model:
        """The model that suits these values. The decoder needs it too: see `to_bytes`."""
        return Model._around(_native.Model.fit(*as_values_and_classes(values, classes)))

    @staticmethod
    def adaptive() -> Model:
        """A model for any classes that need not be sent: both sides learn from what they code.

        What is learnt carries from array to array, and is forgotten at the end of the segment.
        """
        return Model._around(_native.Model.adaptive())

    @staticmethod
    def from_bytes(data: Data) -> Model:
        """The inverse of `to_bytes`. Raises `CorruptError` if the bytes are damaged."""
        return Model._around(_native.Model.from_bytes(as_bytes(data)))

    def to_bytes(self) -> bytes:
        """The model in a compact form that every later version reads."""
        return self._inner.to_bytes()

    @property
    def class_count(self) -> int:
        """Classes must be below this number."""
        return self._inner.class_count()

    @property
    def is_adaptive(self) -> bool:
        """Whether this is `Model.adaptive()`."""
        return self._inner.is_adaptive()

    def cost(self, values: ArrayLike, classes: ArrayLike | None = None) -> int:
        """The number of bytes that `encode` would return, counted without writing them."""
        return self._inner.cost(*as_values_and_classes(values, classes))

    def __reduce__(self) -> tuple[Callable[[bytes], Model], tuple[bytes]]:
        return Model.from_bytes, (self.to_bytes(),)

    def __eq__(self, other: object) -> bool:
        return self.to_bytes() == other.to_bytes() if isinstance(other, Model) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.to_bytes())

    def __repr__(self) -> str:
        kind = "adaptive" if self.is_adaptive else f"{self.class_count} classes"
        return f"<pipecoder.Model: {kind}>"


# A pickle names the function that rebuilds it, and so should name no private module.
Model.from_bytes.__module__ = "pipecoder"


def native_model(model: Model) -> _native.Model:
    if not isinstance(model, Model):
        raise TypeError(f"model must be a pipecoder.Model, not {type(model).__name__}")
    return model._inner


def _as_float32(scales: ArrayLike) -> Array:
    array = as_numbers(scales, "scales")
    if array.dtype == np.float32:
        return np.require(array, requirements=["C", "A"])
    with np.errstate(over="ignore", under="ignore"):  # Infinity and 0 have the right classes.
        return array.astype(np.float32, order="C")


@final
class ScaleTable:
    """Turns predicted scales into the classes of a model that was made from the same table.

        model, table = Model.gaussian(scales), ScaleTable(scales)
        data = encode(values, table.classify(predicted_scales), model)

    The table's scales must be positive and rise. All scales are compared as `float32`.
    """

    __slots__ = ("_class_type", "_inner", "_scales")

    def __init__(self, scales: ArrayLike) -> None:
        self._scales = _one_for_each_class(_as_float32(scales), "scales").copy()
        self._inner = _native.ScaleTable(self._scales)
        self._class_type = np.dtype(np.uint8 if len(self._scales) <= 256 else np.uint16)

    def classify(self, scales: ArrayLike) -> Array:
        """For each scale, the table's first entry that is at least as large, or else its last.

        That is CompressAI's `build_indexes`. The result is `uint8`, or `uint16` for more than 256
        classes. A NaN raises ValueError.
        """
        array = _as_float32(scales)
        classes = np.empty(array.shape, self._class_type)
        self._inner.classify(array, classes)
        return classes

    @property
    def class_count(self) -> int:
        """The number of scales in the table."""
        return len(self._scales)

    def __reduce__(self) -> tuple[Any, ...]:
        return ScaleTable, (self._scales.tolist(),)
