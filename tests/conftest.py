"""Fixtures for what a bare clone lacks: the real recordings and a browser."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from benchmarks.data import data_folder
from physio_motif._runtime.threads import limit_threads, thread_count

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def _absent(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of real recordings."""
    if not data_folder().is_dir():
        _absent("the real recordings are absent; set PHYSIO_MOTIF_DATA to their folder")
    return data_folder()


@pytest.fixture(scope="session")
def chromium() -> str:
    """The path of the system's Chromium."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        _absent("Chromium is not on PATH")
    return path


@pytest.fixture
def threads():
    """Sets the number of threads for one test."""
    before = thread_count()
    yield limit_threads
    limit_threads(before)
