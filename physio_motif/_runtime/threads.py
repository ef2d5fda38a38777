"""One pool of plain threads for the compiled kernels.

The kernels are serial and release the GIL. Numba's own parallel mode is avoided: under its
workqueue layer, two callers at once abort the process.
"""

import os
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache, partial
from threading import Condition, local
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 8  # Beyond this many, the serial steps are all that is left.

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


def parallel_map(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    after: Callable[[Item], Iterable[int]] = lambda item: (),
) -> list[Result]:
    """Apply `function` to each item, in this thread and the pool's. The order is kept.

    `after` gives the places of the earlier items that must be done before an item is begun.
    """
    extra = min(thread_count(), len(items)) - 1
    if extra < 1:
        return [function(item) for item in items]
    results: dict[int, Result] = {}
    waiting, changed, failed = list(enumerate(items))[::-1], Condition(), False

    def work() -> None:
        nonlocal failed
        try:
            _this_thread.busy = True
            while True:
                with changed:
                    if not waiting:
                        return
                    index, item = waiting.pop()
                    while not (failed or all(place in results for place in after(item))):
                        changed.wait()
                if failed:
                    return
                results[index] = function(item)
                with changed:
                    changed.notify_all()
        except BaseException:  # After an error or an interrupt, the other threads stop too.
            with changed:
                failed = True
                changed.notify_all()
            raise
        finally:
            _this_thread.busy = False

    futures = [_begin(work) for _ in range(extra)]
    try:
        work()
    finally:
        started = [future for future in futures if not future.cancel()]
        wait(started)
    for future in started:
        future.result()
    return [results[index] for index in range(len(items))]


def ahead(
    function: Callable[[Item], Result], items: Sequence[Item]
) -> Generator[Result, None, None]:
    """Yield `function` of each item, while the pool already works on those that follow.

    This pays if `function` is one kernel: the caller's own Python then runs undisturbed.
    """
    if thread_count() < 2:
        yield from map(function, items)
        return
    futures, spare = [_begin(partial(function, item)) for item in items], 0
    try:
        for at in range(len(items)):
            # Rather than wait, this thread takes the next item that the pool has not begun.
            while not futures[at].done() and spare < len(items):
                if futures[spare].cancel():
                    futures[spare] = Future()
                    futures[spare].set_result(function(items[spare]))
                spare += 1
            yield futures[at].result()
    finally:
        for future in futures:
            future.cancel()


def meanwhile(function: Callable[[], Result], *, pays: bool) -> Callable[[], Result]:
    """Begin `function` in the pool if that `pays`. What is returned gives its result, once."""
    if not pays or thread_count() < 2:
        return function
    future = _begin(function)
    return lambda: function() if future.cancel() else future.result()


def _begin(function: Callable[[], Result]) -> Future[Result]:
    try:
        return _pool(_limit).submit(function)
    except RuntimeError:  # The main thread has ended, or there are no more threads to be had.
        return Future()


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """The caller is one of the threads. It does itself whatever the pool has not begun."""
    return ThreadPoolExecutor(threads - 1, thread_name_prefix="physio-motif")


if hasattr(os, "register_at_fork"):  # A forked child has none of the pool's threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)
