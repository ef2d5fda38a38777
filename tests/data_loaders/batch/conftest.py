import pytest

from tests.data_loaders.batch.studies import write_study


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "étude à deux")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "résultats"
