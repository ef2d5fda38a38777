"""Patients, their prescriptions, and who is behind or losing range."""

import datetime as dt

import pytest

from physio_motif import PhysioMotifError
from physio_motif.export import export_bytes, import_bundle
from physio_motif.review import Patient, Prescription, Workspace
from tests.physio_motif.export.test_bundle import unzipped
from tests.physio_motif.review.visiting import (
    ABDUCTION,
    EXTENSION,
    PATIENT,
    SQUAT,
    add_named_visit,
    add_visit,
    week,
)

BORN = dt.date(1961, 7, 23)


def add_extensions(workspace, *ranges_deg):
    for number, range_deg in enumerate(ranges_deg):
        add_named_visit(workspace, number, (("knee_extension", range_deg),))


def test_each_visit_is_held_against_the_prescription_of_its_date(workspace):
    add_extensions(workspace, 60, 60, 60)
    workspace.prescribe(PATIENT, "Knee extension", Prescription(repetitions=4), since=week(1))
    assert workspace.concerns() == {}
    more = Prescription(repetitions=4, sets=2, least_range_deg=80)
    workspace.prescribe(PATIENT, "knee extension", more, since=week(2))
    (course,) = workspace.progress(PATIENT)
    assert [(one.visit, one.prescribed) for one in course.visits] == [(1, None), (2, 4), (3, 8)]
    assert course.prescription == workspace.session(3).exercises[0].prescription == more
    (concern,) = workspace.concerns()[PATIENT]
    assert concern.startswith("Knee extension, right: 4 of 8 repetitions; range ")
    assert concern.endswith("°, short of 80°")
    workspace.prescribe(PATIENT, "Knee extension", Prescription(), since=week(3))
    assert workspace.concerns() == {}


@pytest.mark.parametrize(
    ("ranges_deg", "losing"), [((45, 60), False), ((60, 57), False), ((60, 45), True)]
)
def test_range_is_called_lost_only_beyond_the_error(workspace, ranges_deg, losing):
    add_extensions(workspace, *ranges_deg)
    (course,) = workspace.progress(PATIENT)
    assert [one.range_deg for one in course.visits] == pytest.approx(ranges_deg, abs=4)
    assert bool(course.losing_range) == bool(workspace.concerns()) == losing


def test_a_stray_exercise_does_not_enter_the_trend_of_the_sessions_name(workspace):
    for number in range(2):
        steps = (SQUAT, SQUAT, ABDUCTION)[: 2 + number]
        add_visit(workspace, number, steps, exercise="Squat")
    (course,) = workspace.progress(PATIENT)
    assert [one.count for one in course.visits] == [8, 8]
    assert course.losing_range is None


def test_a_trend_never_mixes_sensors(workspace):
    for number, sensors in enumerate([("imu1", "imu2"), ("imu3", "imu4")]):
        add_visit(workspace, number, (EXTENSION,), sensors, exercise="Knee extension")
    (course,) = workspace.progress(PATIENT)
    assert course.measure == "sensor:imu4"
    assert [one.range_deg is None for one in course.visits] == [True, False]


def test_a_prescribed_exercise_that_is_left_out_is_a_concern(workspace):
    add_extensions(workspace, 60, 60)
    workspace.prescribe(PATIENT, "Squat", Prescription(repetitions=10), since=week(0))
    assert workspace.concerns()[PATIENT][0].startswith("Squat: not done")


def test_renaming_an_exercise_keeps_its_trend_and_its_prescription(workspace):
    add_extensions(workspace, 60, 60)
    workspace.prescribe(PATIENT, "Knee extension", Prescription(hold_s=2), since=week(0))
    workspace.rename_exercise(PATIENT, "Knee extension", "Kick")
    (course,) = workspace.progress(PATIENT)
    assert (course.exercise, len(course.visits), course.prescription.hold_s) == ("Kick", 2, 2)


def test_namesakes_stay_apart(workspace):
    def whose(number, **details):
        return add_visit(workspace, number, (EXTENSION,), **details).patient

    assert whose(0, record_number="4711") == "P01"
    assert whose(1, record_number="4712") == "P01 (4712)"
    assert whose(2, record_number="4712", birth_date=BORN) == "P01 (4712)"
    assert workspace.rename_patient("P01 (4712)", "P01") == "P01 (4712)"
    assert workspace.patient_records() == [
        Patient("P01", "4711"),
        Patient("P01 (4712)", "4712", BORN),
    ]
    assert workspace.session(3).visit == 2
    with pytest.raises(PhysioMotifError, match=r"birth_date must be a datetime\.date"):
        workspace.describe_patient("P01", birth_date="23.7.61")


def test_a_bundle_carries_the_patients_record_unless_it_is_anonymous(workspace, tmp_path):
    add_named_visit(workspace, names=("imu7", "imu9"))
    workspace.describe_patient(PATIENT, record_number="KX-90210", birth_date=BORN)
    workspace.prescribe(PATIENT, "Squat", Prescription(repetitions=10), since=week(0))
    workspace.place_sensors(1, {"imu7": "right thigh", "imu9": "right shin"})
    workspace.choose_measure(1, 2, "sensor:imu9")
    other = Workspace(tmp_path / "other.sqlite")
    import_bundle(other, export_bytes(workspace, "bundle").data)
    assert other.patient_records() == [Patient(PATIENT, "KX-90210", BORN)]
    assert other.progress(PATIENT) == workspace.progress(PATIENT)

    anonymous = export_bytes(workspace, "bundle", anonymous=True).data
    text = unzipped(anonymous)["sessions/1/session.json"]
    assert not any(trace in text for trace in (b"90210", b"1961", b"2025", b"imu9"))
    third = Workspace(tmp_path / "third.sqlite")
    import_bundle(third, anonymous)
    assert [one.measure for one in third.session(1).exercises] == ["right_knee", "sensor:sensor2"]
