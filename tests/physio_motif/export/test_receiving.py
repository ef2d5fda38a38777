"""Whose record a bundle joins, and what becomes of its prescriptions."""

import datetime as dt
from pathlib import Path

import pytest

from physio_motif.export import ExportError, export_bytes, import_bundle
from physio_motif.export.bundle import Bundle
from physio_motif.presentation.arrivals import effects
from physio_motif.review import Patient, Prescription, Workspace, WorkspaceError
from physio_motif.review.storage import store
from tests.app.cli.running import run
from tests.physio_motif.review.visiting import PATIENT, add_named_visit, add_visit, names, week

TEN, TWELVE = Prescription(repetitions=10), Prescription(repetitions=12)
VERSION_2 = Path(__file__).parents[2] / "kept" / "simulated-bundle-v2.zip"


@pytest.fixture
def there(tmp_path):
    workspace = Workspace(tmp_path / "there.sqlite")
    add_named_visit(workspace)
    workspace.prescribe(PATIENT, "Squat", TEN, since=week(0))
    return workspace


@pytest.fixture
def here(tmp_path):
    return Workspace(tmp_path / "here.sqlite")


def packed(workspace, **options):
    return export_bytes(workspace, "bundle", **options).data


def prescribed(workspace, patient=PATIENT):
    return {one.exercise: one.prescription for one in workspace.progress(patient) if one.entries}


def test_a_bundle_with_no_number_does_not_join_a_namesake_who_has_one(there, here):
    add_named_visit(here, 5, record_number="4711")
    here.prescribe(PATIENT, "Squat", TWELVE, since=week(0))
    import_bundle(here, packed(there))
    assert here.patient_records() == [Patient(PATIENT, "4711"), Patient("P01 (2)")]
    assert (prescribed(here), prescribed(here, "P01 (2)")) == ({"Squat": TWELVE}, {"Squat": TEN})
    later = add_visit(there, 1)
    import_bundle(here, packed(there, session=later.id))
    assert len(here.sessions("P01 (2)")) == 2


def test_a_person_may_say_whose_it_is_and_the_next_bundle_follows(there, here):
    add_visit(here, 5, patient="P07", record_number="4711")
    bundle = Bundle(packed(there))
    arrival = here.arrival_as(bundle.visitors[0], here.patient("P07"))
    assert effects(arrival) == [
        "1 visit for the record of P07 · No. 4711.",
        "Squat gets “From 3 Mar 2025: 10 repetitions”.",
    ]
    bundle.add_to(here, [arrival])
    import_bundle(here, packed(there, session=add_visit(there, 1).id))
    assert (here.patients(), len(here.sessions())) == (["P07"], 3)


def test_a_second_bundle_brings_what_changed_and_an_old_one_takes_nothing_back(there, here):
    import_bundle(here, old := packed(there))
    there.prescribe(PATIENT, "Squat", TWELVE, since=week(0))
    for bundle in (packed(there), old):
        assert import_bundle(here, bundle) == ((), (1,))
        assert prescribed(here) == {"Squat": TWELVE}
    there.delete_prescription(PATIENT, "Squat", week(0))
    for bundle in (packed(there), old):
        import_bundle(here, bundle)
        assert prescribed(here) == {}


def test_a_patient_and_an_exercise_are_known_again_after_being_renamed(there, here):
    import_bundle(here, packed(there))
    add_named_visit(there, 1)
    there.rename_exercise(PATIENT, "Squat", "Wall squat")
    there.rename_patient(PATIENT, "P09")
    import_bundle(here, packed(there, session=2))
    assert (here.patients(), prescribed(here)) == ([PATIENT], {"Squat": TEN})
    assert names(here.session(2)) == ["Squat", "Knee extension"]


def test_a_bundle_gives_nobody_another_patients_record_number(there, here):
    there.describe_patient(PATIENT, record_number="4711")
    add_visit(here, 5, patient="P07", record_number="4711")
    with pytest.raises(ExportError, match=r"which is that of P07 here\. Nothing was added"):
        import_bundle(here, packed(there))
    bundle = Bundle(packed(there))
    bundle.add_to(here, [here.arrival_as(bundle.visitors[0], None)])
    assert here.patient_records() == [Patient(PATIENT), Patient("P07", "4711")]


def test_what_was_prescribed_here_outlasts_a_bundle_of_version_2(here):
    import_bundle(here, VERSION_2)
    (patient,) = here.patient_records()
    ((since, _),) = next(one.prescriptions for one in here.progress(patient) if one.entries)
    here.prescribe(patient, "Knee extension", TWELVE, since=since)
    (arrival,) = Bundle(VERSION_2).arrivals(here)
    assert "stays, since it was written after" in effects(arrival)[-1]
    import_bundle(here, VERSION_2)
    assert prescribed(here, patient) == {"Knee extension": TWELVE}


def test_a_full_disk_names_what_was_left_out_and_a_second_try_adds_it(there, here, monkeypatch):
    def until_full(db, *arguments):
        if db.execute("SELECT 1 FROM sessions").fetchone():
            db.execute("PRAGMA max_page_count = 1")  # SQLite then takes the disk for full.
        return insert(db, *arguments)

    add_visit(there, 1)
    insert = store.insert
    with monkeypatch.context() as patch, pytest.raises(WorkspaceError) as caught:
        patch.setattr(store, "insert", until_full)
        import_bundle(here, packed(there))
    assert "Free some disk space" in str(caught.value)
    assert "Left out: P01, 2025-03-10, Simulated visit; the prescriptions." in str(caught.value)
    assert import_bundle(here, packed(there)) == ((2,), (1,))
    assert prescribed(here) == {"Squat": TEN}


def test_the_command_can_say_what_it_would_do(there, here, tmp_path):
    there.describe_patient(PATIENT, birth_date=dt.date(1961, 3, 17))
    (path := tmp_path / "visits.zip").write_bytes(packed(there))
    said = run("import", path, "--workspace", here.path, "--preview").err
    assert "P01 · born 17 Mar 1961\n  1 visit for a new record." in said
    assert here.patients() == []
