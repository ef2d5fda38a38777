import pytest

from data_loaders import load
from tests.data_loaders.written import write


@pytest.fixture
def read(tmp_path):
    """Write lines to a file, and load it."""

    def read(rows, name="knee.csv", encoding="utf-8", end="\n", **options):
        return load(write(tmp_path / name, rows, encoding, end), **options)

    return read
