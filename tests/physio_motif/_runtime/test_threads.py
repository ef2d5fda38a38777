import threading

import pytest

from physio_motif._runtime.threads import parallel_map, thread_count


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
