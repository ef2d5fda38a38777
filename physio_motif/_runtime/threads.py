"""One pool of plain threads for the compiled kernels.

The kernels are serial and release the GIL. Numba's own parallel mode is avoided: under its
workqueue layer, two callers at once abort the process.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from threading import local
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 8  # beyond this, the serial steps are all that is left

_cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
_limit = min(MOST_THREADS, _cores or 1)
_this_thread = local()


def limit_threads(count: int) -> None:
    """Set how many threads one analysis uses in this process. Results do not depend on it."""
    global _limit
    _limit = max(1, min(MOST_THREADS, count))


def thread_count() -> int:
    """How many threads the caller may spread work over: one, inside work already spread."""
    return 1 if getattr(_this_thread, "busy", False) else _limit


def parallel_map(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Apply `function` to each item, in this thread and the pool's. The order is kept."""
    extra = min(thread_count(), len(items)) - 1
    if extra < 1:
        return [function(item) for item in items]
    results: dict[int, Result] = {}
    waiting = list(enumerate(items))[::-1]

    def work() -> None:
        _this_thread.busy = True
        try:
            while True:
                try:
                    index, item = waiting.pop()
                except IndexError:
                    return
                results[index] = function(item)
        finally:
            _this_thread.busy = False
            waiting.clear()  # after an error or an interrupt, the other threads stop too

    futures = [_pool().submit(work) for _ in range(extra)]
    try:
        work()
    finally:
        started = [future for future in futures if not future.cancel()]
        wait(started)
    for future in started:
        future.result()
    return [results[index] for index in range(len(items))]


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(MOST_THREADS - 1, thread_name_prefix="physio-motif")


if hasattr(os, "register_at_fork"):  # a forked child has none of the pool's threads
    os.register_at_fork(after_in_child=_pool.cache_clear)
