"""Stand-ins for the classes of `compressai.ans`, for models that drive those with lists.

They write the sequential layout, because such a model's decoder makes other calls than its encoder.
"""

from collections.abc import Callable, Sequence
from typing import Any

from .._arrays import Decoder, Encoder, decode, encode
from .._model import Model
from ._tables import model_of_lists

_Integers = Sequence[int]


class _LastModel:
    """A scan passes the same three lists in every call, so they are converted only once."""

    def __init__(self) -> None:
        self._tables: tuple[Any, ...] = ()
        self._model: Model | None = None

    def of(self, *tables: Any) -> Model:
        if self._model is None or any(
            a is not b for a, b in zip(tables, self._tables, strict=True)
        ):
            self._tables, self._model = tables, model_of_lists(*tables)
        return self._model


class ListEncoder:
    """`BufferedRansEncoder`."""

    def __init__(self) -> None:
        self.arrays = Encoder(layout="sequential")
        self._last_model = _LastModel()

    def encode_with_indexes(self, symbols: _Integers, indexes: _Integers, *tables: Any) -> None:
        self.arrays.encode(symbols, indexes, self._last_model.of(*tables))

    def flush(self) -> bytes:
        return self.arrays.finish()


class OneCallListEncoder:
    """`RansEncoder`."""

    def encode_with_indexes(self, symbols: _Integers, indexes: _Integers, *tables: Any) -> bytes:
        return encode(symbols, indexes, model_of_lists(*tables), layout="sequential")


class ListDecoder:
    """`RansDecoder`."""

    def __init__(self) -> None:
        self.set_stream(b"")

    def set_stream(self, string: bytes) -> None:
        self.arrays = Decoder(string)
        self._last_model = _LastModel()

    def decode_stream(self, indexes: _Integers, *tables: Any) -> Any:
        return self.arrays.decode(indexes, self._last_model.of(*tables)).tolist()

    def decode_with_indexes(self, string: bytes, indexes: _Integers, *tables: Any) -> Any:
        return decode(string, indexes, model_of_lists(*tables)).tolist()


REPLACED_GLOBALS: dict[str, Callable[..., Any]] = {
    "compressai.ans.BufferedRansEncoder": ListEncoder,
    "compressai.ans.RansEncoder": OneCallListEncoder,
    "compressai.ans.RansDecoder": ListDecoder,
}
