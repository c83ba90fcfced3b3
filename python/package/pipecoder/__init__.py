"""A PIPE entropy coder for integer arrays and bins.

Each value of an array comes with a *class* that encoder and decoder both know, such as the index
of a predicted scale. A `Model` holds a distribution for each class.

    data = pipecoder.encode(values, classes, model)
    values = pipecoder.decode(data, classes, model)

`Encoder` and `Decoder` put several arrays into one stream. `compress` and `decompress` keep an
array's shape, type and model with it. `encode_bins` and `BinEncoder` code single bins, and
`pipecoder.compressai.use` switches a CompressAI model over.
"""

import importlib
from typing import TYPE_CHECKING

from ._arrays import Decoder, Encoder, decode, encode
from ._bins import BinDecoder, BinEncoder, decode_bins, encode_bins
from ._container import compress, decompress
from ._model import Model, ScaleTable
from ._native import VERSION as _VERSION
from ._native import CorruptError, TruncatedError

__version__ = _VERSION
__all__ = [
    "BinDecoder",
    "BinEncoder",
    "CorruptError",
    "Decoder",
    "Encoder",
    "Model",
    "ScaleTable",
    "TruncatedError",
    "compress",
    "decode",
    "decode_bins",
    "decompress",
    "encode",
    "encode_bins",
]

# Pickles then name `pipecoder.Model`, and stay valid however the private modules are arranged.
for _name in __all__:
    globals()[_name].__module__ = __name__

if TYPE_CHECKING:
    from . import compressai as compressai
else:

    def __getattr__(name: str) -> object:
        # Importing PyTorch takes seconds, so it waits until the integration is used.
        if name == "compressai":
            return importlib.import_module(".compressai", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
