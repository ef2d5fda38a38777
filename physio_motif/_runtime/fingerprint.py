"""A digest of everything that a kernel is built from, so that no stale compiled code is run."""

import hashlib
import inspect
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType

import numpy as np

LIBRARIES = ("numpy", "numba", "llvmlite", "math")
"""Numba's cache is keyed on its own version, and it compiles its own forms of their functions."""


def fingerprint(*ingredients: object) -> str:
    """Digest values and functions, with every helper and constant that the functions name."""
    return hashlib.sha256("\n".join(_describe(ingredients, set())).encode()).hexdigest()[:16]


def _describe(value: object, seen: set[object], names: tuple[str, ...] = ()) -> Iterator[str]:
    """Spell a value out alike in every process. Of a module, only `names` count."""
    if callable(value):
        value = inspect.unwrap(value)
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    if str(home).partition(".")[0] in LIBRARIES:
        yield f"{home} {getattr(value, '__name__', value)}"
    elif isinstance(value, FunctionType) and value not in seen:
        seen.add(value)
        names = tuple(_names_in(value.__code__))
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        yield from _describe((value.__code__, value.__defaults__, cells, used), seen, names)
    elif isinstance(value, ModuleType) and (value, names) not in seen:
        seen.add((value, names))
        yield from _describe([vars(value).get(name) for name in names], seen, names)
    elif isinstance(value, FunctionType | ModuleType):
        yield value.__name__
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield f"{value} {value._fields}"
    elif isinstance(value, CodeType):
        yield from _describe((value.co_code, value.co_names, value.co_consts), seen)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, tuple | list | dict):
        yield f"{len(value)} items"
        for item in value.items() if isinstance(value, dict) else value:
            yield from _describe(item, seen, names)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    else:
        yield repr(value)


def _names_in(code: CodeType) -> Iterator[str]:
    """The global and attribute names that code uses, also in the functions that it defines."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
