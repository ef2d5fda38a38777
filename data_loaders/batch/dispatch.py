"""Jobs → outcomes, in this process, on this computer's cores, or on any executor."""

from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice

from data_loaders.batch.errors import BatchError
from data_loaders.batch.job import Job, Outcome, work
from physio_motif._runtime.preparing import COMPILING, prepare_kernels
from physio_motif._runtime.types import Progress

MOST_SUBMITTED = 512  # This keeps a large cluster busy, and memory flat in any study.
WAKE_S = 0.5  # Windows delivers Ctrl-C only between waits.

_STOPPED = "The workers have stopped. Start them again, and then the same run."


def outcomes(
    jobs: Sequence[Job], *, workers: int | None, executor: Executor | None, progress: Progress
) -> Generator[Outcome, None, None]:
    """Each job's outcome, in the order of finishing."""
    if executor is not None:
        yield from _on(executor, jobs, workers or MOST_SUBMITTED, progress)
    elif len(jobs) <= 1 or (count := min(workers or _cores(), len(jobs))) == 1:
        yield from _here(jobs, progress)
    else:
        from data_loaders.batch.processes import Processes

        with Processes(count) as processes:
            prepare_kernels(progress)  # Compiling here spares each worker from doing it.
            yield from _on(processes, jobs, count, progress)


def _cores() -> int:
    from loky import cpu_count  # A single recording does not wait for this import.

    return int(cpu_count())


def _here(jobs: Sequence[Job], progress: Progress) -> Generator[Outcome, None, None]:
    def tell(share: float, step: str) -> None:
        keep = len(jobs) == 1 or step == COMPILING
        try:
            progress((done + share) / len(jobs), step if keep else _counted(done, jobs))
        except Exception as error:
            raise _Interrupted from error

    for done, job in enumerate(jobs):
        try:
            outcome = work(job, tell)
        except _Interrupted as interrupted:
            raise interrupted.__cause__ or interrupted from None
        yield outcome
        progress((done + 1) / len(jobs), _counted(done + 1, jobs))


class _Interrupted(BaseException):
    """Carries an error of the caller's `progress` past `work`, which would blame the recording."""


def _on(
    executor: Executor, jobs: Sequence[Job], width: int, progress: Progress
) -> Generator[Outcome, None, None]:
    waiting = iter(jobs)
    running: dict[Future[Outcome], Job] = {}

    def fill() -> None:
        try:
            for job in islice(waiting, width - len(running)):
                running[executor.submit(work, job)] = job
        except Exception as error:  # Each kind of executor raises its own kind of error.
            raise BatchError(_STOPPED) from error

    done = 0
    try:
        fill()
        while running:
            progress(done / len(jobs), _counted(done, jobs))
            ready = wait(running, WAKE_S, FIRST_COMPLETED).done
            finished = [(running.pop(future), future) for future in ready]
            fill()  # Refill first, so that no worker idles while the caller saves.
            for job, future in finished:
                if future.cancelled():  # Dask cancels calls when it loses its scheduler.
                    raise BatchError(_STOPPED)
                error = future.exception()
                yield future.result() if error is None else job.failed(_lost(error))
                done += 1
        progress(1.0, _counted(done, jobs))
    finally:
        for future in running:
            future.cancel()


def _counted(done: int, jobs: Sequence[Job]) -> str:
    return f"{done} of {len(jobs)} analysed"


def _lost(error: BaseException) -> BatchError:
    """`work` raises nothing, so an error comes from the executor."""
    return BatchError(
        f"Its worker stopped or could not run it ({type(error).__name__}). Check that every worker "
        "has this physio-motif and enough memory, or run it again with fewer workers."
    )
