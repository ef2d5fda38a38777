"""How the inner loops are compiled: once, for one signature, and kept on disk where possible."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from threading import RLock
from typing import Any, Generic, ParamSpec, TypeVar

import numba

from physio_motif._runtime.fingerprint import fingerprint
from physio_motif._runtime.lanes import define_operators

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Record = TypeVar("Record", bound=type)

# "contract" allows fused multiply-add and nothing that reorders sums.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_lock = RLock()
_types: dict[str, Any] = vars(numba.types) | {"__builtins__": {}}
# Signatures call an array of (samples, channels) that is only read a Signal.
_types["Signal"] = numba.types.Array(numba.types.float64, 2, "C", readonly=True)

_njit: Any = partial(numba.njit, no_cfunc_wrapper=True, **_OPTIONS)  # Numba's stubs lack some.
inline: Any = partial(_njit, forceinline=True, no_cpython_wrapper=True, _nrt=False)
"""Decorates a function that only kernels call, and that makes and returns no array.

Numba then counts no references in it, which in an inner loop can cost more than the work.
"""
subroutine: Any = partial(_njit, no_cpython_wrapper=True)
"""The same for one that does make arrays."""
summing: Any = partial(subroutine, fastmath={"contract", "reassoc"})
"""The same for a long sum, which the compiler may add up in whatever order is quickest."""
# Every kernel depends on these, though its code does not name them.
_SHARED = fingerprint(inline.keywords, subroutine.keywords, summing.keywords, define_operators)


class Kernel(Generic[Arguments, Result]):
    """A function that is compiled, or loaded from the disk cache, when first needed."""

    known: list["Kernel[Any, Any]"] = []  # noqa: RUF012

    def __init__(self, function: Callable[Arguments, Result], signature: str) -> None:
        self.function = self.__wrapped__ = function
        self.signature = eval(signature, _types)
        self._compiled: Any = None
        Kernel.known.append(self)

    def __call__(self, *arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        return (self._compiled or self.compile())(*arguments, **named)

    @property
    def _numba_type_(self) -> Any:
        """This lets one kernel call another."""
        return numba.typeof(self.compile())

    def compile(self) -> Any:
        with _lock:
            if self._compiled is None:
                # Numba names its cache files after the function, and itself only notices changes
                # to the function's own file.
                digest = fingerprint(self.function, str(self.signature), _SHARED)
                self.function.__qualname__ = f"{self.function.__name__}_{digest}"
                compiled = _njit(self.function)
                with suppress(RuntimeError):  # No cache folder is writable.
                    compiled.enable_caching()
                try:
                    compiled.compile(self.signature)
                except OSError:  # The disk is full, or the cache cannot be read.
                    compiled = _njit(self.signature)(self.function)
                except Exception:  # A damaged cache can raise nearly anything.
                    if compiled.stats.cache_misses:  # The cache is not the cause.
                        raise
                    with suppress(OSError):
                        compiled.recompile()  # This empties the cache, for the next run to mend.
                    compiled = _njit(self.signature)(self.function)
                compiled.disable_compile()
                self._compiled = compiled
        return self._compiled


def kernel(signature: str) -> Callable[[Callable[Arguments, Result]], Kernel[Arguments, Result]]:
    """Decorate an inner loop. The signature is in Numba's notation, and may name records."""
    return lambda function: Kernel(function, signature)


def record(fields: str) -> Callable[[Record], Record]:
    """Decorate a named tuple that kernels take or return, with the type of each field."""

    def register(named: Record) -> Record:
        _types[named.__name__] = numba.types.BaseTuple.from_types(eval(fields, _types), named)
        return named

    return register
