"""CompressAI's models on PIPE.

    net = compressai.zoo.mbt2018_mean(quality=3, pretrained=True)
    pipecoder.compressai.use(net)
    coded = net.compress(x)
    x_hat = net.decompress(coded["strings"], coded["shape"])["x_hat"]

The pictures are exactly CompressAI's. The strings are not rANS, so both sides must call `use`.
"""

import warnings
from typing import TypeVar

from torch import nn

from ._entropy_models import has_tables, keeps_own_coder
from ._subclass import original_class, pipe_class

__all__ = ["restore", "use"]

_Net = TypeVar("_Net", bound=nn.Module)


def use(net: _Net) -> _Net:
    """Makes `compress` and `decompress` of this one model code with PIPE, and returns it.

    `net` is a whole model, a latent codec or a single entropy model. Its parameters, its
    `state_dict` and its `forward` stay as they are, and so do all other models. Later calls of
    `update` and `load_state_dict` take effect. Copies and pickles of it use PIPE too.

    A `GaussianMixtureConditional` goes on working with rANS, and a warning says so.

    Raises:
        ValueError: `net` has no CompressAI entropy model, or has a rANS coder that cannot be
            replaced. It is then unchanged.
    """
    if not isinstance(net, nn.Module):
        raise TypeError(f"net must be a torch.nn.Module, not {type(net).__name__}")
    if not any(map(has_tables, net.modules())):
        raise ValueError(f"{type(net).__name__} has no CompressAI entropy model")
    new_classes = []
    for module in net.modules():
        _refuse_stored_coders(module)
        if keeps_own_coder(module):
            name = type(module).__name__
            warnings.warn(f"{name} has a table for each value, and stays on rANS", stacklevel=2)
        else:
            new_classes.append((module, pipe_class(original_class(module))))
    for module, new_class in new_classes:
        module.__class__ = new_class
    return net


def _refuse_stored_coders(module: nn.Module) -> None:
    for name, member in vars(module).items():
        if type(member).__module__ == "compressai.ans":
            raise ValueError(
                f"{type(module).__name__}.{name} holds a rANS coder, which cannot be replaced;"
                " make the coder in the method that uses it instead"
            )


def restore(net: _Net) -> _Net:
    """Undoes `use`, and returns the model."""
    for module in net.modules():
        module.__class__ = original_class(module)
    return net
