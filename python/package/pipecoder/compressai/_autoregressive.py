"""CompressAI's raster scans over the latent, on arrays instead of lists.

Each position's scales and means come from the positions before it. They must equal CompressAI's
to the last bit, so the networks are called on the same slices as there.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import torch
from compressai.models import JointAutoregressiveHierarchicalPriors
from torch import Tensor
from torch.nn import functional

from .._arrays import Decoder, Encoder
from ._entropy_models import check_latent
from ._list_coders import ListDecoder, ListEncoder
from ._tables import model_of_module, to_numpy


def _join_channels(*tensors: Tensor) -> Tensor:
    return torch.cat(tensors, dim=1)


class _Scan(NamedTuple):
    """One picture's networks, and the hyperprior's output `params` for it."""

    gaussian_conditional: Any
    entropy_parameters: Any
    context_prediction: Any
    params: Tensor
    height: int
    width: int
    kernel_size: int
    padding: int
    merge: Callable[..., Tensor] = _join_channels

    def predictions(self, padded: Tensor) -> Iterator[tuple[tuple[Any, ...], Tensor, Tensor]]:
        """Each position's index into `padded`, classes and means.

        The caller stores the position's reconstruction in `padded` before it asks for the next.
        """
        weight = self.context_prediction.weight * self.context_prediction.mask
        bias, size = self.context_prediction.bias, self.kernel_size
        for row, column in itertools.product(range(self.height), range(self.width)):
            window = padded[:, :, row : row + size, column : column + size]
            hyperprior = self.params[:, :, row : row + 1, column : column + 1]
            features = self.merge(hyperprior, functional.conv2d(window, weight, bias))
            scales, means = self.entropy_parameters(features)[:, :, 0, 0].chunk(2, dim=1)
            place = (..., row + self.padding, column + self.padding)
            yield place, self.gaussian_conditional.build_indexes(scales), means

    def encode(self, encoder: Encoder, padded: Tensor) -> None:
        """Codes the latent in `padded`, and leaves its reconstruction there."""
        check_latent(padded)
        model = model_of_module(self.gaussian_conditional)
        all_symbols, all_classes = [], []
        for place, classes, means in self.predictions(padded):
            symbols = self.gaussian_conditional.quantize(padded[place], "symbols", means)
            padded[place] = symbols + means
            all_symbols.append(symbols)
            all_classes.append(classes)
        encoder.encode(to_numpy(torch.cat(all_symbols)), to_numpy(torch.cat(all_classes)), model)

    def decode(self, decoder: Decoder, padded: Tensor) -> None:
        """Fills `padded`, which starts as zeros, and checks that the string ends there."""
        model = model_of_module(self.gaussian_conditional)
        for place, classes, means in self.predictions(padded):
            symbols = torch.from_numpy(decoder.decode(to_numpy(classes), model))
            padded[place] = self.gaussian_conditional.dequantize(symbols.to(means.device), means)
        decoder.finish()


def _scan_of_model(net: Any, params: Tensor, *geometry: int) -> _Scan:
    networks = net.gaussian_conditional, net.entropy_parameters, net.context_prediction
    height, width, kernel_size, padding = geometry
    return _Scan(*networks, params, height, width, kernel_size, padding)


def _compress_ar(
    self: Any,
    y_hat: Tensor,
    params: Tensor,
    height: int,
    width: int,
    kernel_size: int,
    padding: int,
) -> bytes:
    encoder = Encoder(layout="sequential")
    _scan_of_model(self, params, height, width, kernel_size, padding).encode(encoder, y_hat)
    return encoder.finish()


def _decompress_ar(
    self: Any,
    y_string: bytes,
    y_hat: Tensor,
    params: Tensor,
    height: int,
    width: int,
    kernel_size: int,
    padding: int,
) -> None:
    scan = _scan_of_model(self, params, height, width, kernel_size, padding)
    scan.decode(Decoder(y_string), y_hat)


def _compress_single_stream(
    encoder: ListEncoder, y: Tensor, params: Tensor, **parts: Any
) -> Tensor:
    scan = _Scan(params=params, **parts)
    padded = functional.pad(y, [scan.padding] * 4)
    scan.encode(encoder.arrays, padded)
    return functional.pad(padded, [-scan.padding] * 4)


def _decompress_single_stream(
    decoder: ListDecoder, params: Tensor, *, device: torch.device, **parts: Any
) -> Tensor:
    scan = _Scan(params=params, **parts)
    sides = scan.height + 2 * scan.padding, scan.width + 2 * scan.padding
    padded = params.new_zeros((1, scan.context_prediction.in_channels, *sides), device=device)
    scan.decode(decoder.arrays, padded)
    return functional.pad(padded, [-scan.padding] * 4)


REPLACED_METHODS: dict[type, dict[str, Callable[..., Any]]] = {
    JointAutoregressiveHierarchicalPriors: {
        "_compress_ar": _compress_ar,
        "_decompress_ar": _decompress_ar,
    }
}

_MODULE = "compressai.latent_codecs.rasterscan"
# What `RasterScanLatentCodec` calls, by module and name.
REPLACED_GLOBALS: dict[str, Callable[..., Any]] = {
    f"{_MODULE}.raster_scan_compress_single_stream": _compress_single_stream,
    f"{_MODULE}.raster_scan_decompress_single_stream": _decompress_single_stream,
}
