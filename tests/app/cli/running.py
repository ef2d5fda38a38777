"""Runs the command line for the tests."""

import io
import os
import re
import shutil
import sysconfig
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

from app.cli import main

PATIENCE_S = 180
COMMAND = shutil.which("physio-motif", path=sysconfig.get_path("scripts"))

when_installed = pytest.mark.skipif(
    not COMMAND and os.environ.get("CI") != "true",
    reason="other processes need the package installed: pip install -e .",
)


class Ran(NamedTuple):
    status: int
    out: str
    err: str


def run(*arguments) -> Ran:
    """Run a command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    return Ran(ended.value.code or 0, out.getvalue(), err.getvalue())


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def manual(page):
    return (Path(__file__).parents[3] / "docs" / page).read_text(encoding="utf-8")


def examples(page):
    """The language and text of each block of code on a page of the manual."""
    return re.findall(r"^```(\w*)\n(.*?)^```", manual(page), re.MULTILINE | re.DOTALL)
