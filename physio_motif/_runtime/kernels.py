"""How the inner loops are compiled: once, for one signature, and kept on disk where possible."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from threading import Lock, get_ident
from typing import Any

import numba
from numba.core import event

from physio_motif._runtime.fingerprint import fingerprint
from physio_motif._runtime.types import Progress

COMPILING = "Preparing for this computer (normally on the first run only)"

# "contract" allows fused multiply-add and nothing that reorders sums.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_lock = Lock()

_njit: Any = partial(numba.njit, no_cfunc_wrapper=True, **_OPTIONS)  # Numba's stubs lack some
inline = _njit(forceinline=True, no_cpython_wrapper=True)
"""Decorates a function that only kernels call."""
inline_sum = _njit(forceinline=True, no_cpython_wrapper=True, fastmath={"contract", "reassoc"})
"""The same for one that only adds up. It may do so in any order, so that its loop vectorises."""


class Kernel:
    """A function that is compiled, or loaded from the disk cache, when first needed."""

    known: list["Kernel"] = []  # noqa: RUF012

    def __init__(self, function: Callable[..., Any], signature: str) -> None:
        self.function = function
        self.signature = signature
        self._compiled: Any = None
        Kernel.known.append(self)

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self.compile())(*arguments)

    def compile(self) -> Any:
        with _lock:
            if self._compiled is None:
                # Numba names its cache files after the function, and itself only notices changes
                # to the function's own file.
                digest = fingerprint(self.function, self.signature, _njit.keywords)
                self.function.__qualname__ = f"{self.function.__name__}_{digest}"
                compiled = _njit(self.function)
                with suppress(RuntimeError):  # no cache folder is writable
                    compiled.enable_caching()
                try:
                    compiled.compile(self.signature)
                except OSError:  # a full disk, or a cache that cannot be read
                    compiled = _njit(self.signature)(self.function)
                except Exception:  # a damaged cache can raise nearly anything
                    if compiled.stats.cache_misses:  # the cache is not the cause
                        raise
                    with suppress(OSError):
                        compiled.recompile()  # empties the cache, so that the next run mends it
                    compiled = _njit(self.signature)(self.function)
                compiled.disable_compile()
                self._compiled = compiled
        return self._compiled


def kernel(signature: str) -> Callable[[Callable[..., Any]], Kernel]:
    """Decorate an inner loop. It only loops: its caller checks and allocates."""
    return lambda function: Kernel(function, signature)


def prepare_kernels(progress: Progress) -> None:
    """Have every kernel ready, and tell `progress` first if that takes compiling."""
    waiting = [each for each in Kernel.known if each._compiled is None]
    if waiting:
        with event.install_listener("numba:compile", _Announcer(progress)):
            for each in waiting:
                each.compile()


class _Announcer(event.Listener):
    """Speaks once, when its own thread starts to compile."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._thread: int | None = get_ident()

    def on_start(self, _event: event.Event) -> None:
        if self._thread == get_ident():
            self._thread = None
            self._progress(0.0, COMPILING)

    def on_end(self, _event: event.Event) -> None:
        pass
