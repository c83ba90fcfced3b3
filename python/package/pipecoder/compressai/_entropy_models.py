"""Methods that stand in for those of CompressAI's entropy models, on arrays instead of lists.

Their parameters keep CompressAI's names, since callers pass them by keyword.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from compressai import entropy_models
from torch import Tensor

from .._arrays import decode, encode
from .._model import ScaleTable
from ._tables import model_of_module, to_numpy

# Older versions of CompressAI lack these two.
_VARIABLE_RATE = getattr(
    getattr(entropy_models, "entropy_models_vbr", None), "EntropyModelVbr", None
)
_MIXTURE = getattr(entropy_models, "GaussianMixtureConditional", None)


def has_tables(module: object) -> bool:
    return isinstance(module, (entropy_models.EntropyModel, _VARIABLE_RATE or ()))


def keeps_own_coder(module: object) -> bool:
    """A Gaussian mixture makes a new table for every value, so it has no classes."""
    return isinstance(module, _MIXTURE or ())


def check_latent(latent: Tensor) -> None:
    """CompressAI's `quantize` would turn these numbers into arbitrary integers without a word."""
    extremes = (latent.amin().item(), latent.amax().item()) if latent.numel() else ()
    for extreme in extremes:
        if not abs(extreme) < 2**31:
            raise ValueError(f"{extreme} in the latent does not fit in int32")


def _encode_batch(entropy_model: Any, symbols: Tensor, indexes: Tensor) -> list[bytes]:
    if symbols.dim() < 2:
        raise ValueError("the inputs need a batch dimension and at least one more")
    if symbols.shape != indexes.shape:
        raise ValueError(f"the inputs have the size {symbols.shape}, the indexes {indexes.shape}")
    model = model_of_module(entropy_model)
    items = zip(to_numpy(symbols), to_numpy(indexes), strict=True)
    return [encode(values, classes, model) for values, classes in items]


def _decode_batch(
    entropy_model: Any, strings: Sequence[bytes], indexes: Tensor, means: Tensor | None
) -> Tensor:
    if indexes.dim() < 2:
        raise ValueError("the indexes need a batch dimension and at least one more")
    if not isinstance(strings, list | tuple) or len(strings) != len(indexes):
        raise ValueError(
            f"strings must be a list of {len(indexes)}, one for each item of the batch"
        )
    if means is not None and means.shape != indexes.shape:
        one_for_each_channel = (*indexes.shape[:2], *[1] * (indexes.dim() - 2))
        if means.shape != one_for_each_channel:
            raise ValueError(f"the means have the size {means.shape}, the indexes {indexes.shape}")
    model = model_of_module(entropy_model)
    symbols = np.empty(indexes.shape, np.int32)
    for string, classes, values in zip(strings, to_numpy(indexes), symbols, strict=True):
        decode(string, classes, model, out=values)
    return torch.from_numpy(symbols).to(entropy_model._quantized_cdf.device)


def _compress(
    self: Any, inputs: Tensor, indexes: Tensor, means: Tensor | None = None
) -> list[bytes]:
    check_latent(inputs)
    return _encode_batch(self, self.quantize(inputs, "symbols", means), indexes)


def _decompress(
    self: Any,
    strings: Sequence[bytes],
    indexes: Tensor,
    dtype: torch.dtype = torch.float,
    means: Tensor | None = None,
) -> Any:
    return self.dequantize(_decode_batch(self, strings, indexes, means), means, dtype)


def _compress_with_step(
    self: Any,
    inputs: Tensor,
    indexes: Tensor,
    means: Tensor | None = None,
    qs: Tensor | None = None,
) -> list[bytes]:
    if qs is None:
        return _compress(self, inputs, indexes, means)
    check_latent(inputs)
    symbols = self.quantize_variable(inputs, "symbols", means=means, qs=qs)
    return _encode_batch(self, symbols, indexes)


def _decompress_with_step(
    self: Any,
    strings: Sequence[bytes],
    indexes: Tensor,
    dtype: torch.dtype = torch.float,
    means: Tensor | None = None,
    qs: Tensor | None = None,
) -> Any:
    if qs is None:
        return _decompress(self, strings, indexes, dtype, means)
    symbols = _decode_batch(self, strings, indexes, means)
    return self.dequantize_variable(symbols, means=means, dtype=dtype, qs=qs)


@functools.lru_cache(maxsize=32)
def _scale_table(level_bytes: bytes) -> ScaleTable | None:
    """None if levels repeat, which CompressAI allows."""
    levels = np.frombuffer(level_bytes, np.float32)
    return ScaleTable(levels) if np.all(levels[:-1] < levels[1:]) else None


def _build_indexes(self: Any, scales: Tensor) -> Tensor:
    """One pass over the scales, where CompressAI makes one for each level of the table."""
    levels, bound = self.scale_table, self.lower_bound_scale.bound
    if levels.numel() == 0:
        raise ValueError("the entropy model has no scale table yet; run update() first")
    if scales.is_cpu and scales.dtype == levels.dtype == torch.float32:
        level_array = to_numpy(levels)
        table = _scale_table(level_array.tobytes())
        if table is not None:
            classes = table.classify(scales)
            # Raising the scales to the bound first is the same as raising their classes after.
            if bound.item() > level_array[0]:
                np.maximum(classes, table.classify(bound)[0], out=classes)
            return torch.from_numpy(classes.astype(np.int32))
    # Scales on a GPU are best searched there.
    bounded = self.lower_bound_scale(scales).detach().contiguous()
    if bounded.isnan().any():
        raise ValueError("a scale is NaN")
    return torch.bucketize(bounded, levels[:-1].to(bounded.dtype), out_int32=True)


REPLACED_METHODS: dict[type, dict[str, Callable[..., Any]]] = {}
REPLACED_METHODS[entropy_models.EntropyModel] = {"compress": _compress, "decompress": _decompress}
REPLACED_METHODS[entropy_models.GaussianConditional] = {"build_indexes": _build_indexes}
if _VARIABLE_RATE is not None:
    REPLACED_METHODS[_VARIABLE_RATE] = {
        "compress": _compress_with_step,
        "decompress": _decompress_with_step,
    }
