"""The first run on a computer: every kernel is compiled, and a second process shares the work.

The two take the kernels from opposite ends, and each finds the other's in the disk cache.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from threading import get_ident

from numba.core import event

from physio_motif._runtime.kernels import Kernel
from physio_motif._runtime.threads import thread_count
from physio_motif._runtime.types import Progress

COMPILING = "Preparing for this computer (normally on the first run only)"


def prepare_kernels(progress: Progress, *, leave_out: tuple[str, ...] = ()) -> None:
    """Have the kernels ready, and tell `progress` first if that takes compiling.

    Loading takes time too, so packages whose kernels will not be called can be left out.
    """
    waiting = [
        each
        for each in Kernel.known
        if each._compiled is None and not each.function.__module__.startswith(leave_out)
    ]
    if waiting:
        with helped(lambda: progress(0.0, COMPILING)):
            for each in waiting:
                each.compile()


@contextmanager
def helped(announce: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Once this thread begins to compile, `announce` it and have a helper work until the end."""
    with ExitStack() as stack:

        def begin() -> None:
            announce()
            # In a bundled or embedding program, the executable is no Python to run a module with.
            if thread_count() > 1 and Path(sys.executable or "").name.lower().startswith("python"):
                with suppress(OSError):
                    stack.callback(stack.enter_context(_start_helper()).kill)

        with event.install_listener("numba:compile", _FirstCompilation(begin)):
            yield


def _start_helper() -> "subprocess.Popen[bytes]":
    homes = (each.function.__module__ for each in Kernel.known)
    modules = dict.fromkeys(home for home in homes if home.startswith("physio_motif."))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *modules],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


class _FirstCompilation(event.Listener):
    """Acts once, when its own thread starts to compile."""

    def __init__(self, act: Callable[[], None]) -> None:
        self._act = act
        self._thread: int | None = get_ident()

    def on_start(self, _event: event.Event) -> None:
        if self._thread == get_ident():
            self._thread = None
            self._act()

    def on_end(self, _event: event.Event) -> None:
        pass


def _help(modules: list[str]) -> None:
    gc.set_threshold(50_000)  # The compiler makes many objects, and few are garbage.
    for module in modules:
        import_module(module)
    for each in reversed(Kernel.known):
        if not each.compile().stats.cache_path:  # Without a cache, nothing can be handed over.
            return


if __name__ == "__main__":
    _help(sys.argv[1:])
