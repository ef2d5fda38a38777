"""The disk cache of compiled code, in processes of their own."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from physio_motif.kernels import kernel, prepare_kernels

@kernel("i8(i8)")
def double(value):
    return 2 * value

prepare_kernels(lambda share, step: print(step))
print(double(21))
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
