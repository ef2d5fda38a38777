"""Files of version 1, which knew no exercises, and the copy that is kept of them."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from physio_motif.review import DamagedSignalError, Workspace
from physio_motif.review.storage.document import fingerprint
from tests.physio_motif.review.reviewing import labels
from tests.physio_motif.review.test_database import VERSION_1, sql
from tests.physio_motif.review.visiting import PATIENT, add_visit, counts, names, visit

SINCE_VERSION_1 = {
    *("record_number", "birth_date", "prescriptions", "placement", "placements", "exercises"),
    *("bouts", "other_movement", "exercise_number", "joint", "difference", "joint_ranges_deg"),
}


@pytest.fixture
def old_path(tmp_path):
    (tmp_path / "old").mkdir()
    return Path(shutil.copy(VERSION_1, tmp_path / "old" / "clinic.sqlite"))


@pytest.fixture
def old_visit(workspace):
    """A reviewed visit of two exercises, as version 1 would have written it."""
    first = add_visit(workspace).executions[0]
    workspace.label_set(1, "C", "Correct")
    workspace.remove_execution(1, first)
    document, arrays = workspace.dump(1)

    def as_then(values):
        dropped = SINCE_VERSION_1 | ({"side"} if "representative" in values else set())
        return {key: value for key, value in values.items() if key not in dropped}

    return json.loads(json.dumps(document), object_hook=as_then) | {"format": 1}, arrays


def write_as_version_1(path, document, arrays):
    rows = {
        "signals": [(arrays[f"acc{n}"].tobytes(), arrays[f"gyr{n}"].tobytes()) for n in (0, 1)],
        "analyses": [(one["version"], json.dumps(one["analysis"])) for one in document["analyses"]],
        "layouts": [(json.dumps(layout),) for layout in document["layouts"]],
        "states": [
            (one["parent"], one["analysis"], one["layout"], json.dumps(one["marks"]), "{}")
            for one in document["states"]
        ],
        "history": [tuple(step.values()) for step in document["history"]],
    }
    head = [document[key] for key in ("exercise", "side", "date")]
    head += [fingerprint(visit()[0]), json.dumps(document["recording"])]
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("INSERT INTO patients VALUES (9, ?)", (PATIENT,))
        db.execute("INSERT INTO sessions VALUES (9, 9, ?, ?, ?, ?, ?)", head)
        for table, own in rows.items():
            statement = f"INSERT INTO {table} VALUES (9, ?{', ?' * len(own[0])})"
            db.executemany(statement, [(number, *row) for number, row in enumerate(own)])


@pytest.mark.parametrize("source", ["workspace", "bundle"])
@pytest.mark.parametrize(("name", "expected"), [("", [7, 4]), ("Knee class", [11])])
def test_an_old_visit_is_the_exercise_that_it_names_or_else_is_parted(
    old_path, old_visit, source, name, expected
):
    old_visit[0]["exercise"] = name
    if source == "workspace":
        write_as_version_1(old_path, *old_visit)
    workspace = Workspace(old_path)
    session = workspace.session(9 if source == "workspace" else workspace.restore(*old_visit))
    assert (set(names(session)), counts(session)) == ({name or None}, expected)
    assert labels(session) == [None] * 7 + ["Correct"] * 4
    assert workspace.sessions(PATIENT) == [session.summary]
    assert counts(workspace.undo(session.id)) == [expected[0] + 1, *expected[1:]]
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql(old_path, "UPDATE layouts SET sets = ''")


def test_the_figures_and_the_trend_of_an_old_session_stay(old_path):
    query = "SELECT figures FROM states ORDER BY number DESC LIMIT 1"
    figures = json.loads(sql(old_path, query)[0][0])
    workspace = Workspace(old_path)
    (summary,) = workspace.sessions()
    assert {key: getattr(summary, key) for key in figures} == pytest.approx(figures)
    (course,) = workspace.progress(summary.patient)
    assert course.exercise == summary.exercise != ""
    assert {one.exercise for one in workspace.session(1).executions} == {summary.exercise}


def test_the_old_file_is_copied_first_and_the_copy_goes_with_an_erased_patient(old_path):
    def content(path):
        with closing(sqlite3.connect(path)) as db:
            return list(db.iterdump()), db.execute("PRAGMA user_version").fetchone()

    before, workspace = content(old_path), Workspace(old_path)
    assert content(workspace.upgrade_copy) == before
    workspace.delete_patient("Simulated patient A")
    assert list(old_path.parent.iterdir()) == [old_path]


def test_a_damaged_old_session_keeps_no_other_closed(old_path, old_visit):
    document, arrays = old_visit
    write_as_version_1(old_path, document, arrays | {"acc0": arrays["acc0"] + 1})
    workspace = Workspace(old_path)
    assert [one.count for one in workspace.sessions(PATIENT)] == [11]
    assert workspace.session(1).executions
    with pytest.raises(DamagedSignalError):
        workspace.session(9)
