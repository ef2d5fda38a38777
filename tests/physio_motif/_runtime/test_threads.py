import subprocess
import sys
import threading

import pytest

from physio_motif._runtime.threads import ahead, meanwhile, parallel_map, thread_count


def test_work_runs_side_by_side_and_keeps_its_order(threads):
    threads(2)
    both = threading.Barrier(2, timeout=60)
    assert parallel_map(lambda item: (both.wait(), item)[1], range(6)) == list(range(6))


def test_work_that_is_already_spread_is_not_spread_again(threads):
    threads(3)
    assert parallel_map(lambda _: thread_count(), range(3)) == [1, 1, 1]
    assert thread_count() == 3


def test_an_error_in_any_thread_reaches_the_caller(threads):
    threads(3)
    with pytest.raises(ZeroDivisionError):
        parallel_map(lambda item: 1 / (item - 5), range(9))


def test_an_item_waits_for_those_that_it_comes_after(threads):
    threads(3)
    third_done, done = threading.Event(), []

    def work(item):
        if item == 0:
            assert third_done.wait(60)
        done.append(item)
        if item == 2:
            third_done.set()

    parallel_map(work, range(3), after=lambda item: [0] if item == 1 else [])
    assert done == [2, 0, 1]


def test_an_error_frees_the_items_that_wait_for_it(threads):
    threads(3)
    begun = []

    def work(item):
        begun.append(item)
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        parallel_map(work, range(5), after=range)
    assert begun == [0]


def test_the_caller_works_on_rather_than_wait_for_an_item(threads):
    threads(2)
    in_pool, last_done, caller = threading.Event(), threading.Event(), threading.get_ident()

    def work(item):
        if threading.get_ident() != caller:
            in_pool.set()
            assert last_done.wait(60)
        assert in_pool.wait(60)
        if item == 8:
            last_done.set()
        return item

    assert list(ahead(work, range(9))) == list(range(9))


def test_items_that_are_not_begun_are_given_up_on_closing(threads):
    threads(2)
    free, begun = threading.Event(), []
    busy = meanwhile(lambda: free.wait(60), pays=True)
    results = ahead(begun.append, range(9))
    next(results)
    results.close()
    free.set()
    assert busy()
    both = threading.Barrier(2, timeout=60)
    parallel_map(lambda _: both.wait(), range(2))  # The pool has then been through its queue.
    assert begun == [0]


@pytest.mark.parametrize(("count", "pays"), [(1, True), (2, False)])
def test_work_stays_with_the_caller_without_a_thread_or_a_gain(threads, count, pays):
    threads(count)
    assert meanwhile(threading.get_ident, pays=pays)() == threading.get_ident()


def test_work_for_meanwhile_begins_at_once_and_passes_on_its_error(threads):
    threads(2)
    begun = threading.Event()
    result = meanwhile(lambda: begun.set() or 1 / 0, pays=True)
    assert begun.wait(60)
    with pytest.raises(ZeroDivisionError):
        result()


def test_a_thread_that_outlives_the_main_one_does_the_work_itself():
    program = """
import threading
from physio_motif._runtime.threads import ahead, limit_threads, meanwhile, parallel_map

def late():
    threading.main_thread().join()
    print(parallel_map(abs, [-1, -2]), list(ahead(abs, [-3, -4])), meanwhile(int, pays=True)())

limit_threads(2)
threading.Thread(target=late).start()
"""
    ran = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert ran.stdout == "[1, 2] [3, 4] 0\n"
