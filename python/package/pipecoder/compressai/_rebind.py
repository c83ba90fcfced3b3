"""Copies of functions that see other objects under some of their global names.

Many models make their rANS coder themselves, as `RansDecoder()`. Changing that name in their
module would change every model of the process. A copy of the method, with the same code and its
own globals, changes only the classes that are given the copy.
"""

import contextlib
import dis
from collections.abc import Iterator, Mapping
from types import CellType, CodeType, FunctionType
from typing import Any


def _names_used(code: CodeType, operations: set[str]) -> Iterator[str]:
    """The names that these operations take in `code`, with its inner functions."""
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_used(constant, operations)


class _Globals(dict[str, Any]):
    """The replaced names, in front of the module's own globals, which stay live."""

    def __init__(self, replaced: dict[str, Any], module_globals: dict[str, Any]) -> None:
        # The interpreter reads names such as `__builtins__` without calling `__missing__`.
        special = {name: item for name, item in module_globals.items() if name.startswith("__")}
        super().__init__(special | replaced)
        self._module_globals = module_globals

    def __missing__(self, name: str) -> Any:
        return self._module_globals[name]


class Rebinder:
    """Swaps the objects that `replacements` lists by module and name, wherever code reaches them.

    It follows a function into the helper functions that it names, and into those in its closure,
    which is where a decorator such as `torch.no_grad()` keeps the real method. Code that
    reaches such an object by a way that cannot be changed raises ValueError: a model with one
    direction on PIPE and the other on rANS would decode nonsense.
    """

    def __init__(self, replacements: Mapping[str, object]) -> None:
        self._replacements = replacements
        self._seen: dict[FunctionType, FunctionType] = {}

    def rebound(self, item: Any) -> Any:
        """What stands in for `item`: the very same object if it leads to nothing replaced."""
        if isinstance(item, staticmethod | classmethod):
            inner = self.rebound(item.__func__)
            return item if inner is item.__func__ else type(item)(inner)
        if isinstance(item, type | FunctionType):
            replacement = self._replacements.get(f"{item.__module__}.{item.__qualname__}")
            if replacement is not None:
                return replacement
        if not isinstance(item, FunctionType):
            return item
        if item not in self._seen:
            self._seen[item] = item  # Ends the search where functions call each other.
            self._seen[item] = self._copy_if_needed(item)
        return self._seen[item]

    def _rebound_cell(self, cell: CellType) -> CellType:
        with contextlib.suppress(ValueError):  # A cell may be empty.
            if (content := self.rebound(cell.cell_contents)) is not cell.cell_contents:
                return CellType(content)
        return cell

    def _replaced_globals(self, function: FunctionType) -> dict[str, Any]:
        code, scope = function.__code__, function.__globals__
        last_names = {path.rpartition(".")[2] for path in self._replacements}
        for name in _names_used(code, {"LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"}):
            if name in last_names:
                raise ValueError(
                    f"{function.__qualname__} gets {name} from a module as it runs, where it"
                    " cannot be replaced; import that name at the top of the file instead"
                )
        names = sorted(set(_names_used(code, {"LOAD_GLOBAL"})) & scope.keys())
        return {
            name: new for name in names if (new := self.rebound(scope[name])) is not scope[name]
        }

    def _copy_if_needed(self, function: FunctionType) -> FunctionType:
        scope, cells = function.__globals__, function.__closure__ or ()
        # PyTorch's own functions lead to no coder, and to hundreds of other functions.
        is_torch = str(scope.get("__name__")).partition(".")[0] == "torch"
        replaced = {} if is_torch else self._replaced_globals(function)
        new_cells = tuple(map(self._rebound_cell, cells))
        if not replaced and all(new is old for new, old in zip(new_cells, cells, strict=True)):
            return function
        new_scope = _Globals(replaced, scope) if replaced else scope
        copy = FunctionType(function.__code__, new_scope, None, function.__defaults__, new_cells)
        copy.__kwdefaults__, copy.__doc__ = function.__kwdefaults__, function.__doc__
        copy.__dict__.update(function.__dict__)
        return copy
