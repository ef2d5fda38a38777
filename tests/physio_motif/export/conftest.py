import pytest

from tests.physio_motif.export.clinic import build_clinic


@pytest.fixture(scope="session")
def clinic(tmp_path_factory):
    """Shared by all tests, so only to be read."""
    return build_clinic(tmp_path_factory.mktemp("clinic") / "clinic.sqlite")
