"""Models for CompressAI's tables, built once for each content.

CompressAI replaces its tables in `update` and overwrites them in `load_state_dict`, and no hook
sees every such change. So they are compared on each use, which takes a tenth of a millisecond for
the usual 64 Gaussians. Modules with equal tables then share one model, too.
"""

import collections
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch

from .._convert import Array
from .._model import Model

_Tables = tuple[Array, Array, Array]

# Enough for the entropy models of several networks, at under a megabyte each.
_recent: collections.deque[tuple[_Tables, Model]] = collections.deque(maxlen=32)


def to_numpy(tensor: torch.Tensor) -> Array:
    return tensor.detach().cpu().numpy()


def _model_for(tables: _Tables) -> Model:
    for known, model in tuple(_recent):  # A snapshot, since other threads may add to it.
        # The offsets and lengths are short, so they go first.
        if all(map(np.array_equal, reversed(known), reversed(tables))):
            return model
    cdfs, lengths, offsets = tables
    model = Model.from_cdfs(cdfs, lengths, offsets)
    _recent.appendleft(((cdfs.copy(), lengths.copy(), offsets.copy()), model))
    return model


def model_of_module(entropy_model: Any) -> Model:
    """The model for the tables that a CompressAI entropy model has now."""
    tables = entropy_model._quantized_cdf, entropy_model._cdf_length, entropy_model._offset
    if any(table.numel() == 0 for table in tables):
        raise ValueError("the entropy model has no tables yet; run update() first")
    cdfs, lengths, offsets = map(to_numpy, tables)
    return _model_for((cdfs, lengths.reshape(-1), offsets.reshape(-1)))


def model_of_lists(
    cdfs: Sequence[Sequence[int]], lengths: Sequence[int], offsets: Sequence[int]
) -> Model:
    """The model for tables in the form that CompressAI's rANS takes."""
    rows = np.zeros((len(cdfs), max(map(len, cdfs), default=0)), np.int32)
    for row, cdf, length in zip(rows, cdfs, lengths, strict=True):
        row[:length] = cdf[:length]  # Most of a row is padding, which is slow to convert.
    return _model_for((rows, np.array(lengths), np.array(offsets)))
