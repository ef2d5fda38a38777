import datetime as dt
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

from physio_motif import Analysis, Settings
from physio_motif.export import FORMATS, export_bytes, import_bundle, table, tables
from physio_motif.export.selection import Selection
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.review import Prescription, Workspace
from tests.physio_motif.export.clinic import (
    CYRILLIC,
    GREEK,
    analysed,
    analysed_visit,
    loose_session,
    unzipped,
)
from tests.physio_motif.review.visiting import EXTENSION, PATIENT, add_visit, week

SECRETS = re.compile(r"Simul[ée]e|Žąř|reviewer|2031-?03|Mar 2031|9:30:\d|private|second line")


def readable(download):
    if download.mime == "application/pdf":
        reader = PdfReader(io.BytesIO(download.data))
        content = str(reader.metadata) + "".join(page.extract_text() for page in reader.pages)
    elif download.data.startswith(b"PK"):
        files = unzipped(download.data).items()
        content = "".join(n + c.decode() for n, c in files if not n.endswith(".npy"))
    else:
        content = download.data.decode()
    return download.file_name + content


@pytest.mark.parametrize("format", FORMATS)
def test_no_name_note_date_or_path_is_left(clinic, format):
    assert SECRETS.search(readable(export_bytes(clinic, format, session=1)))
    shared = readable(export_bytes(clinic, format, session=1, anonymous=True))
    assert SECRETS.findall(shared) == []
    assert "P001" in shared


def test_the_data_stay_and_separate_exports_agree_on_codes(clinic):
    plain, shared = tables(clinic)[0], tables(clinic, anonymous=True)[0]
    kept = ["exercise", "side", "session", "set", "start_s", "range_deg", "label", "label_from"]
    assert shared[kept].equals(plain[kept])
    codes = dict(zip(plain.subject, shared.subject, strict=True))
    assert len(set(codes.values())) == 3
    for patient in (GREEK, CYRILLIC):
        assert set(tables(clinic, patient=patient, anonymous=True)[0].subject) == {codes[patient]}


def test_an_anonymous_bundle_imports(clinic, tmp_path):
    other = Workspace(tmp_path / "other.sqlite")
    import_bundle(other, export_bytes(clinic, "bundle", session=1, anonymous=True).data)
    before, after = clinic.session(1), other.session(1)
    assert after.executions == before.executions
    assert (after.patient, after.date, after.notes, after.pain) == ("P001", None, "", 3)
    assert [step.at for step in after.history] == [None] * len(before.history)
    np.testing.assert_equal(
        after.recording.sensors["sensor1"].acc, before.recording.sensors["shin"].acc
    )


@pytest.mark.parametrize("format", ["csv", "sets", "bundle"])
def test_names_and_dates_in_other_texts_and_in_earlier_states_go_too(tmp_path, format):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    for seed in (0, 1):  # the second learns its suggestions from the first
        workspace.add(*analysed(seed), patient="Simulated Zebra", exercise="zebra_knee 04.03.2031")
    workspace.label_set(1, "A", "Like ZEBRA on 2031-03-04")
    workspace.annotate(1, notes="an erased remark")
    workspace.annotate(1, notes="")
    shared = readable(export_bytes(workspace, format, anonymous=True))
    assert not re.search(r"zebra|2031\b[-,\"]|erased", shared, re.IGNORECASE)
    assert "knee" in shared


@pytest.mark.parametrize(
    ("patient", "typed", "shared"),
    [
        ("Simulée Œuvrée", "simulee_squat SIMULÉE2", "…_squat …2"),
        ("Simulated Ann", "Annex for Ann", "Annex for …"),
        ("模拟患者", "模拟患者的深蹲", "…的深蹲"),
        ("模擬 患者", "患者さんのスクワット", "…さんのスクワット"),
        ("مريض محاكى", "تمرين لمريض", "تمرين ل…"),
        ("01", "ex01 of 01 on2031-03-04", "ex01 of … on…"),
        ("Simulated Xu", "Mr Xu knee, born 17 March 1961", "Mr … knee, born …"),
        ("Simulated Li", "Lift, since March 17th, 2031 or 3. März 2031", "Lift, since … or …"),
        ("Simulated de Zebra", "Flexion de genou, 3 marches", "Flexion de genou, 3 marches"),
    ],
)
def test_a_name_is_hidden_however_its_language_joins_or_types_it(unnamed, patient, typed, shared):
    session = replace(unnamed, patient=patient, exercise=typed)
    assert table(session, "exercises", anonymous=True).exercise.tolist() == [shared]


@pytest.fixture(scope="module")
def unnamed():
    return loose_session()


@pytest.fixture(scope="module")
def telling(tmp_path_factory):
    """Two visits whose sensors and exercises bear the patient's name and number."""
    workspace = Workspace(tmp_path_factory.mktemp("telling") / "clinic.sqlite")
    who = {
        "patient": "Simulated Zebra",
        "record_number": "KX-4711",
        "birth_date": dt.date(1970, 5, 6),
    }
    for seed in (0, 1):
        recording, analysis = analysed_visit(seed, 50 + 15 * seed)
        names = [f"Serial77{n}" for n in range(len(recording.sensors))]
        places = dict(zip(names, recording.sensors, strict=True))
        recording = replace(recording, sensors={n: recording.sensors[p] for n, p in places.items()})
        groups = [
            Group(
                tuple((e.start_s, e.end_s) for e in one.executions),
                exercise_number=one.exercise_number,
            )
            for one in analysis.sets
        ]
        found = Analysis(
            describe_sets(Motion.of(recording), groups), settings=Settings(), chosen=Settings()
        )
        session = workspace.add(recording, found, date=dt.date(2031, 3, 1 + seed), **who)
        workspace.name_exercise(session.id, 1, "Squat of Zebra, KX-4711, born 6.5.1970")
    workspace.place_sensors(2, places)
    workspace.choose_measure(2, 1, "sensor:Serial770")
    for exercise in ("Squat of Zebra, KX-4711, born 6.5.1970", "Zebra's lunge"):
        workspace.prescribe(
            who["patient"], exercise, Prescription(sets=2), since=dt.date(2031, 3, 1)
        )
    return workspace


@pytest.mark.parametrize("format", FORMATS)
def test_record_number_birth_date_and_serial_numbers_go(telling, format):
    secrets = re.compile(
        r"zebra|KX|\b4711\b|\b1970\b[-,\" ]|May 1970|Serial|2031-03|\d Mar", re.IGNORECASE
    )
    assert secrets.search(readable(export_bytes(telling, format)))
    shared = readable(export_bytes(telling, format, anonymous=True))
    assert secrets.findall(shared) == []
    assert "Squat" in shared


def test_only_text_that_can_be_seen_beforehand_goes_out(tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    workspace.add(*analysed(0), patient="Simulated Zebra")
    workspace.name_exercise(1, 1, "Zebra's “old” knee")
    workspace.label_set(1, "A", "Like Zebra")
    workspace.rename_patient("Simulated Zebra", "Simulated Okapi")
    workspace.name_exercise(1, 1, "Zebra's knee")
    workspace.rename_exercise("Simulated Okapi", "Zebra's knee", "Okapi's knee")
    workspace.label_set(1, "A", "Guarded")
    assert Selection(workspace, None, None, True, ()).shared_texts() == ["Guarded", "…'s knee"]
    shared = readable(export_bytes(workspace, "bundle", anonymous=True))
    assert "Guarded" in shared and not re.search("Zebra|Okapi", shared)


def test_a_warning_names_no_sensor_in_a_shared_progress_report(tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    for number, sensors in enumerate([("Serial771", "Serial772"), ("Serial773", "Serial774")]):
        add_visit(workspace, number, (EXTENSION,), sensors, exercise="Kick")
        workspace.prescribe(PATIENT, "Kick", Prescription(least_range_deg=90), since=week(number))
    for anonymous in (False, True):
        text = readable(export_bytes(workspace, "progress", anonymous=anonymous))
        assert "short of 90°" in " ".join(text.split()) and ("Serial" in text) != anonymous


def test_joint_ranges_and_targets_stay(course):
    plain, shared = (table(course, "exercises", anonymous=choice) for choice in (False, True))
    kept = ["exercise", "n_counted", "prescribed", "target_range_deg", "left_knee_range_deg"]
    assert shared[kept].equals(plain[kept])


def test_a_warning_on_the_sensors_stays_without_their_names(telling, tmp_path):
    workspace = Workspace(telling.backup(tmp_path / "copy.sqlite"))
    workspace.place_sensors(2, {"Serial771": "left_shin", "Serial773": "right_shin"})
    for anonymous in (False, True):
        text = " ".join(
            readable(export_bytes(workspace, "pdf", session=2, anonymous=anonymous)).split()
        )
        assert "The signals do not fit where the sensors" in text
        assert ("Serial" in text) != anonymous
