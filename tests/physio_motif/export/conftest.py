import pytest

from tests.physio_motif.export.clinic import build_clinic, build_course


@pytest.fixture(scope="session")
def clinic(tmp_path_factory):
    """Shared by all tests, so only to be read."""
    return build_clinic(tmp_path_factory.mktemp("clinic") / "clinic.sqlite")


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    """One patient's visits of several exercises. Shared, so only to be read."""
    return build_course(tmp_path_factory.mktemp("course") / "course.sqlite")
