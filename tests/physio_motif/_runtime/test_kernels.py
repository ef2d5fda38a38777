"""The disk cache of compiled code, in processes of their own."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.preparing import prepare_kernels

@kernel("i8(i8)")
def double(value):
    return 2 * value

prepare_kernels(lambda share, step: print(step))
print(double(21))
"""
HELPER = """
from limits import STEP
from physio_motif._runtime.kernels import inline

@inline
def moved(value):
    return value + STEP
"""
HELPED = """
import physio_motif.motion.filters
from physio_motif._runtime import preparing

assert preparing._start_helper().wait() == 0
preparing.prepare_kernels(lambda share, step: print(step))
print("ready")
"""
WATCHED = """
import subprocess, sys
from physio_motif._runtime import preparing, threads

threads.limit_threads(2)
helpers, asleep = [], [sys.executable, "-c", "import time; time.sleep(600)"]
preparing._start_helper = lambda: helpers.append(subprocess.Popen(asleep)) or helpers[-1]
"""
FINGERPRINTS = """
import physio_motif.analysis
from physio_motif._runtime.fingerprint import fingerprint
from physio_motif._runtime.kernels import Kernel

for each in Kernel.known:
    print(fingerprint(each.function))
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)

    def run(**environment):
        return subprocess.run(
            [sys.executable, tmp_path / "program.py"],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | environment,
            capture_output=True,
            text=True,
            check=True,
        ).stdout.splitlines()

    return run


def test_only_the_first_run_compiles_and_a_damaged_cache_mends(run, tmp_path):
    message, answer = run()
    assert message.startswith("Preparing") and answer == "42"
    assert run() == ["42"]
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    assert run() == [message, "42"]
    run()
    assert run() == ["42"]


def test_it_works_where_no_cache_folder_can_be_written(run, tmp_path):
    blocked = str(tmp_path / "program.py" / "below a file")
    (tmp_path / "__pycache__").touch()
    places = dict.fromkeys(("NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME"), blocked)
    assert run(**places)[-1] == "42"
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.parametrize(
    ("file", "old", "new", "answer"),
    [
        ("helper.py", "value +", "value -", "40"),
        ("limits.py", "= 1", "= 3", "48"),
        ("limits.py", "= 2", "= 10", "220"),
    ],
    ids=["a helper", "a helper's constant", "a constant of another module"],
)
def test_an_upgrade_that_leaves_the_kernels_own_file_alone_takes_effect(
    run, tmp_path, file, old, new, answer
):
    (tmp_path / "limits.py").write_text("STEP = 1\nFACTOR = 2\n")
    (tmp_path / "helper.py").write_text(HELPER)
    program = PROGRAM.replace("2 * value", "limits.FACTOR * moved(value)")
    (tmp_path / "program.py").write_text("import limits\nfrom helper import moved\n" + program)
    assert run(PYTHONDONTWRITEBYTECODE="1")[-1] == "44"
    assert run(PYTHONDONTWRITEBYTECODE="1") == ["44"]
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    assert run(PYTHONDONTWRITEBYTECODE="1")[-1] == answer


def test_a_kernel_is_compiled_again_when_one_that_it_calls_changes(run, tmp_path):
    inner = "from physio_motif._runtime.kernels import kernel\n\n"
    inner += '@kernel("i8(i8)")\ndef moved(value):\n    return value + {}\n'
    program = PROGRAM.replace("2 * value", "2 * moved(value)")
    (tmp_path / "program.py").write_text("from inner import moved\n" + program)
    for step, answer in ((1, "44"), (10, "62")):
        (tmp_path / "inner.py").write_text(inner.format(step))
        assert run(PYTHONDONTWRITEBYTECODE="1")[-1] == answer
    assert run(PYTHONDONTWRITEBYTECODE="1") == ["62"]


def test_what_the_helper_compiles_is_found_in_the_cache(run, tmp_path):
    (tmp_path / "program.py").write_text(HELPED)
    assert run() == ["ready"]


def test_the_helper_starts_with_the_first_compilation_and_is_stopped(run, tmp_path):
    (tmp_path / "program.py").write_text(WATCHED + PROGRAM + "print([h.poll() for h in helpers])")
    first, second = run()[-1], run()[-1]
    assert first not in ("[]", "[None]", "[0]") and second == "[]"


def test_the_products_kernels_have_the_same_fingerprints_in_every_process(run, tmp_path):
    (tmp_path / "program.py").write_text(FINGERPRINTS)
    first = run(PYTHONHASHSEED="1")
    assert len(set(first)) > 10 and first == run(PYTHONHASHSEED="2")
