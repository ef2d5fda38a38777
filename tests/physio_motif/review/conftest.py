import pytest

from physio_motif.review import Workspace


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "clinic.sqlite", author="Tester")
