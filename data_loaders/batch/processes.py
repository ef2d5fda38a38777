"""Worker processes on this computer.

They come from loky, which starts them afresh on every system and, unlike the standard library,
without running the caller's script again.
"""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from typing import Any

import loky

from physio_motif._runtime.threads import limit_threads

FEEDER_S = 5.0  # A pool's feeder thread is given this long to end.

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")


class Processes(Executor):
    """Runs `count` calls at once, each process in a pool of its own.

    In a shared pool, one process that dies takes every running call with it.
    """

    def __init__(self, count: int) -> None:
        # loky replaces a process that a long recording has left large, which needs no warning.
        warnings.filterwarnings("ignore", "A worker was restarted", module="loky")
        self._threads = max(1, loky.cpu_count() // count)
        self._earlier_threads = set(threading.enumerate())
        self._lifeline, self._held = Pipe(duplex=False)
        self._pools = [self._start() for _ in range(count)]
        self._calls: list[Future[Any] | None] = [None] * count

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Hand a call to a process that has none. The caller keeps to `count` at once."""
        free = next(i for i, call in enumerate(self._calls) if call is None or call.done())
        try:
            call: Future[Any] = self._pools[free].submit(function, *args, **kwargs)
        except BrokenExecutor:
            self._pools[free] = self._start()
            call = self._pools[free].submit(function, *args, **kwargs)
        self._calls[free] = call
        return call

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the processes at once. They write nothing, so nothing is left half done."""
        for pool in self._pools:
            pool.shutdown(wait, kill_workers=True)
        self._lifeline.close()
        self._held.close()
        # These free the pools' semaphores. If Python exits first, loky warns of a leak.
        for thread in set(threading.enumerate()) - self._earlier_threads:
            if thread.name == "QueueFeederThread":
                thread.join(FEEDER_S)

    def _start(self) -> Any:
        with _deaf_to_interrupts(), _safe_path():
            pool = loky.ProcessPoolExecutor(
                1, initializer=_begin, initargs=(self._lifeline, self._threads), env=_ONE_THREAD
            )
            pool.submit(int)  # The first call starts the process.
        return pool


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A process started meanwhile ignores Ctrl-C from its first line, and prints no traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if handler is None else handler)


@contextmanager
def _safe_path() -> Iterator[None]:
    """A process started meanwhile does not take the current folder's random.py for Python's.

    loky's `env` would reach the workers, but not the resource trackers that it starts with them.
    """
    unset = "PYTHONSAFEPATH" not in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if unset:
            os.environ.pop("PYTHONSAFEPATH", None)


def _begin(lifeline: Any, threads: int) -> None:
    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()  # Nothing is sent, so this returns when the parent ends.
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows does not pass this on to a child.
    threading.Thread(target=end_with_parent, daemon=True).start()
    limit_threads(threads)
