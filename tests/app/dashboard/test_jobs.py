"""What a job says of the work that it left undone."""

import pytest

from app.dashboard.jobs import CancelledError, Job
from physio_motif import PhysioMotifError


@pytest.mark.parametrize("ending", [CancelledError(), PhysioMotifError("The disk is full.")])
def test_a_job_that_ends_early_names_what_is_left(ending):
    def work(job):
        job.pending = [f"r{number}" for number in range(1, 41)]
        raise ending

    job = Job("Adding").start(work)
    job.ended.wait()
    named = "r1, r2, r3, r4, r5, r6, r7, r8, r9, r10 and 30 more, up to r40"
    assert job.problems == [*ending.args, f"Not added: {named}."]
