"""For a module's class, the subclass that codes with PIPE.

CompressAI has no hook for another coder, so `use` gives each module that needs it a new class. The
new methods cannot simply sit on top: `EntropyBottleneck.compress` reaches the coder through
`super().compress`, and users' classes do the like. Each base class whose methods are replaced
therefore gets a *shim*, a subclass with the new methods that comes directly before it in the
method resolution order:

    EntropyBottleneck, EntropyModel, Module
    EntropyBottleneck, shim of EntropyModel, EntropyModel, Module
"""

import functools
from typing import Any, SupportsIndex

from torch import nn

from . import _autoregressive, _entropy_models, _list_coders
from ._rebind import Rebinder

_REPLACED_METHODS = _entropy_models.REPLACED_METHODS | _autoregressive.REPLACED_METHODS
_REPLACED_GLOBALS = _list_coders.REPLACED_GLOBALS | _autoregressive.REPLACED_GLOBALS
_ORIGINAL = "_class_without_pipecoder"


def _own_bases(cls: type) -> list[type]:
    """The classes in the resolution order that can hold a coder."""
    return [base for base in cls.__mro__ if base not in nn.Module.__mro__]


@functools.cache
def _new_methods(base: type) -> dict[str, Any]:
    if base in _REPLACED_METHODS:
        return _REPLACED_METHODS[base]
    rebinder = Rebinder(_REPLACED_GLOBALS)
    members = ((name, old, rebinder.rebound(old)) for name, old in vars(base).items())
    return {name: new for name, old, new in members if new is not old}


def _new_empty(original: type) -> Any:
    """Pickles name this function, so it must keep its name and its module."""
    return object.__new__(pipe_class(original))


def _reduce_ex(self: Any, protocol: SupportsIndex) -> tuple[Any, ...]:
    """A pickle cannot name a class that was made at run time, so it names the original."""
    state_and_items = object.__reduce_ex__(self, max(2, int(protocol)))[2:]
    return _new_empty, (original_class(self),), *state_and_items


@functools.cache
def pipe_class(original: type) -> Any:
    """The subclass of `original` that codes with PIPE, or `original` if it codes nothing."""
    bases: list[type] = []
    for base in _own_bases(original):
        if methods := _new_methods(base):
            bases.append(type(f"Pipe{base.__name__}", (base,), dict(methods)))
        bases.append(base)
    if bases == _own_bases(original):
        return original
    members = {_ORIGINAL: original, "__reduce_ex__": _reduce_ex, "__doc__": original.__doc__}
    return type(original.__name__, tuple(bases), members)


def original_class(module: nn.Module) -> Any:
    return vars(type(module)).get(_ORIGINAL, type(module))
