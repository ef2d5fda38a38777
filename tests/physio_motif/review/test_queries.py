"""No call reads a whole table for one row, so that none slows down as the clinic grows."""

import re
import sqlite3
from contextlib import closing

from physio_motif.export import FORMATS, export_bytes, import_bundle
from physio_motif.review import Prescription, Workspace
from tests.physio_motif.review.visiting import PATIENT, add_named_visit, add_visit, visit, week

LISTS_ALL_PATIENTS = "SELECT * FROM patients"


def use_everything(workspace, folder):
    """The steps that are left out store their outcome as the others do."""
    add_named_visit(workspace, names=("imu7", "imu9"), record_number="4711")
    workspace.place_sensors(1, {"imu7": "right thigh", "imu9": "right shin"})
    workspace.prescribe(PATIENT, "Squat", Prescription(repetitions=10))
    workspace.prescribe(PATIENT, "Knee extension", Prescription(least_range_deg=50), since=week(0))
    workspace.delete_prescription(PATIENT, "Knee extension", week(0))
    workspace.accept_suggestions(1)
    add_visit(workspace, 1, names=("imu7", "imu9"), patient="P02", date=None)
    assert workspace.places_on_offer(workspace.session(2))
    workspace.describe(2, patient=PATIENT)
    assert workspace.places_lacking(1) and workspace.texts(PATIENT)
    workspace.name_exercise(2, 1, "Squat")
    workspace.choose_measure(2, 1, "sensor:imu7")
    workspace.rename_exercise(PATIENT, "Squat", "Wall squat")
    workspace.undo(2)
    workspace.redo(2)
    workspace.describe_patient(PATIENT, record_number="4712")
    workspace.add_label("Guarded")
    assert workspace.find(visit()[0]) == 1
    assert workspace.patients() == [PATIENT]
    assert workspace.progress(PATIENT)
    workspace.concerns()
    for name in FORMATS:
        if FORMATS[name].suffix != ".pdf":  # A report reads what the tables read.
            export_bytes(workspace, name)
    import_bundle(Workspace(folder / "other.sqlite"), export_bytes(workspace, "bundle").data)
    import_bundle(workspace, export_bytes(workspace, "bundle").data)
    add_named_visit(workspace, 2, names=("sensor 1", "sensor 2"), patient="P03")
    workspace.rename_patient("P03", PATIENT)
    workspace.delete_session(2)
    workspace.delete_patient(PATIENT)


def slow_parts(db, statement):
    """The lines of a plan that read a whole table or index, or build one for the occasion."""
    tables = "|".join(row[0] for row in db.execute("SELECT name FROM sqlite_master"))
    plan = [row[3] for row in db.execute(f"EXPLAIN QUERY PLAN {statement}")]
    return [line for line in plan if re.match(rf"SCAN (TABLE )?({tables})\b|.*AUTOMATIC", line)]


def test_every_query_goes_by_an_index(workspace, tmp_path, monkeypatch):
    statements, connect = set(), sqlite3.connect

    def traced(address, **options):
        db = connect(address, **options)
        if "clinic.sqlite" in address:
            db.set_trace_callback(statements.add)
        return db

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", traced)
        use_everything(workspace, tmp_path)
    queries = {text for text in statements if re.match("SELECT|UPDATE|DELETE", text)}
    assert len(queries) > 50
    with closing(connect(workspace.path)) as db:
        db.execute(
            "PRAGMA foreign_keys = ON"
        )  # The plans then include what a deletion cascades to.
        assert slow_parts(db, "SELECT * FROM states WHERE 1 IS NULL OR session = 1 OR parent = 1")
        assert [query for query in queries if slow_parts(db, query)] == [LISTS_ALL_PATIENTS]
