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


def test_the_products_kernels_have_the_same_fingerprints_in_every_process(run, tmp_path):
    (tmp_path / "program.py").write_text(FINGERPRINTS)
    first = run(PYTHONHASHSEED="1")
    assert len(set(first)) > 10 and first == run(PYTHONHASHSEED="2")
