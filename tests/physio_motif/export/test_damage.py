import pickle

import pytest

from physio_motif.export import FORMATS, ExportError, export, export_bytes, tables
from physio_motif.review import Workspace, WorkspaceError
from tests.app.cli.running import run
from tests.physio_motif.export.clinic import GREEK, LATIN, read_csv


@pytest.fixture(scope="module")
def damaged(clinic, tmp_path_factory):
    """Sessions 1 and 3 have lost a sample."""
    content = clinic.path.read_bytes()
    for number in (1, 3):
        sample = clinic.session(number).recording.sensors["shin"].acc[5].tobytes()
        assert sample in content
        content = content.replace(sample, bytes(len(sample)))
    path = tmp_path_factory.mktemp("damaged") / "clinic.sqlite"
    path.write_bytes(content)
    return Workspace(path)


@pytest.mark.parametrize("format", FORMATS)
def test_every_damaged_session_is_named_and_the_rest_can_be_exported(damaged, tmp_path, format):
    with pytest.raises(ExportError) as caught:
        export(damaged, tmp_path / FORMATS[format].download_name, format)
    error = caught.value
    assert (error.session_ids, error.others) == ((1, 3), 2)
    assert f"session 1 ({LATIN}, 2031-03-01" in error.cause and GREEK in error.cause
    assert list(tmp_path.iterdir()) == []
    assert export_bytes(damaged, format, without=error.session_ids).data


def test_the_error_is_still_a_workspaces_and_crosses_processes(damaged):
    with pytest.raises(WorkspaceError) as caught:
        tables(damaged, session=3)
    assert "--without" not in str(caught.value)  # there is no rest to offer
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_the_command_gives_the_flags_that_export_the_rest(damaged, tmp_path):
    command = ("export", tmp_path / "a.csv", "--workspace", damaged.path)
    refused = run(*command)
    assert refused.status == 1
    assert run(*command, *refused.err.rpartition("add:")[2].split()).status == 0
    assert {row["session"] for row in read_csv((tmp_path / "a.csv").read_bytes())} == {"2", "4"}
