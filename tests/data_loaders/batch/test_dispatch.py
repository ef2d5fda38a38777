import os
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

import pytest

from data_loaders.batch import analyze_study, dispatch, job
from data_loaders.batch.processes import Processes
from physio_motif import PhysioMotifError
from tests.data_loaders.batch.studies import NAMES, damage, outputs


def test_results_do_not_depend_on_who_does_the_work(study, tmp_path):
    damage(study, "s2/e1")
    with ThreadPoolExecutor(3) as threads:
        ways = {"alone": {"workers": 1}, "two": {"workers": 2}, "threads": {"executor": threads}}
        for name, way in ways.items():
            analyze_study(study, tmp_path / name, pictures=False, **way)
        assert threads.submit(int).result() == 0  # it is left running
    alone, two, threaded = (outputs(tmp_path / name) for name in ways)
    assert alone == two == threaded
    assert alone["results.jsonl"].count(b"\n") == 3


def test_a_process_that_dies_is_replaced_and_takes_no_other_call_with_it():
    with Processes(2) as processes:
        doomed, spared = processes.submit(os._exit, 1), processes.submit(abs, -1)
        assert isinstance(doomed.exception(120), BrokenExecutor)
        assert spared.result(120) == 1
        assert processes.submit(abs, -2).result(120) == 2


def test_a_lost_call_fails_one_recording(study, monkeypatch):
    def dying(one):
        if one.found.name == "s1/e2":
            raise BrokenExecutor
        return job.work(one)

    monkeypatch.setattr(dispatch, "work", dying)
    with ThreadPoolExecutor(2) as threads:
        result = analyze_study(study, executor=threads)
    assert [one.recording for one in result] == [name for name in NAMES if name != "s1/e2"]
    assert "worker stopped" in result.failures["s1/e2"]


@pytest.mark.filterwarnings("ignore")
def test_a_broken_executor_stops_the_run(study):
    def fail():
        raise OSError

    with ThreadPoolExecutor(1, initializer=fail) as threads:
        threads.submit(int).exception(120)
        with pytest.raises(PhysioMotifError, match="workers have stopped"):
            analyze_study(study, executor=threads)


def test_a_worker_of_another_version_refuses(study, monkeypatch):
    monkeypatch.setattr(job, "__version__", "0.1")
    assert "same version" in analyze_study(study, workers=1).failures["s1/e1"]


@pytest.mark.parametrize("workers", [0, -1, 1.5, True])
def test_a_bad_number_of_workers(workers):
    with pytest.raises(PhysioMotifError, match="workers must be"):
        analyze_study("anywhere", workers=workers)
