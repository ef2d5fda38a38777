"""A patient, an exercise and a sensor are not their name or their place in a list."""

import datetime as dt
import shutil
from dataclasses import replace

import pytest

from data_loaders import load
from physio_motif import PhysioMotifError
from physio_motif.review import Patient, Prescription, Workspace
from physio_motif.review.storage import programmes, store
from physio_motif.review.workspace.adding import Intake
from tests.physio_motif.review.visiting import (
    EXTENSION,
    PATIENT,
    SQUAT,
    add_named_visit,
    add_visit,
    analysed,
    names,
    visit,
    week,
)

BORN = dt.date(1961, 3, 17)
DEVICES, NUMBERED = ("imu7", "imu9"), ("sensor 1", "sensor 2")
WORN = {"imu7": "right_thigh", "imu9": "right_shin"}
TEN = Prescription(repetitions=10)


def test_another_patients_places_are_only_offered(workspace):
    workspace.place_sensors(add_visit(workspace, names=DEVICES).id, WORN)
    other = add_visit(workspace, 1, names=DEVICES, patient="P02")
    assert other.recording.placements == {}
    assert workspace.places_on_offer(other) == WORN
    assert workspace.places_on_offer(workspace.place_sensors(other.id, WORN)) == {}


def test_a_real_elbow_exercise_does_not_read_as_another_patients_knee(workspace, data):
    first = workspace.add(load(data / "pted/s1/e1"))
    workspace.place_sensors(first.id, {"u1": "right thigh", "u2": "right shin"})
    (elbow,) = workspace.add(load(data / "pted/s2/e6")).exercises
    assert elbow.measure.startswith("sensor:")


def in_other_order(number, steps):
    """A visit whose thigh's file arrived second."""
    recording, analysis = visit(steps, number, NUMBERED[::-1])
    recording = replace(recording, sensors=dict(sorted(recording.sensors.items())))
    return recording, analysed(recording, analysis.bouts, range(1, len(steps) + 1))


def test_numbered_sensors_are_placed_by_their_signal_or_not_at_all(workspace):
    add_named_visit(workspace, 0, (EXTENSION,), names=NUMBERED)
    workspace.place_sensors(1, dict(zip(NUMBERED, WORN.values(), strict=True)))
    later = workspace.add(*in_other_order(1, (EXTENSION,)), patient=PATIENT, date=week(1))
    assert later.recording.placements == {"sensor 1": "right_shin", "sensor 2": "right_thigh"}
    assert later.open_names == {1: "Knee extension"}
    recording, analysis = in_other_order(3, (EXTENSION,))
    told = recording.with_placements({"sensor 1": "left_shin"})
    assert workspace.add(told, analysis, patient=PATIENT).recording.placements == told.placements
    unlike = workspace.add(*in_other_order(2, (SQUAT,)), patient=PATIENT, date=week(2))
    assert unlike.recording.placements == workspace.places_on_offer(unlike) == {}


def test_the_turns_of_numbered_sensors_are_not_compared(workspace):
    add_visit(workspace, 0, (EXTENSION,), NUMBERED, exercise="Kick")
    details = {"patient": PATIENT, "date": week(1), "exercise": "Kick"}
    later = workspace.add(*in_other_order(1, (EXTENSION,)), **details)
    assert later.exercises[0].measure == "sensor:sensor 1"
    (course,) = workspace.progress(PATIENT)
    assert [one.range_deg is None for one in course.visits] == [True, False]
    assert course.losing_range is None


def test_real_files_of_one_name_get_no_place_by_their_order(workspace, data, tmp_path):
    def dropped(file, order):
        for at, unit in enumerate(order, 1):
            (folder := tmp_path / file / f"copy {at}").mkdir(parents=True)
            shutil.copy(data / f"pted/s1/e1/u{unit}/{file}", folder / "walk.txt")
        return load(sorted((tmp_path / file).glob("*/walk.txt")), rate_hz=25)

    first = workspace.add(dropped("template_session.txt", "12345"), patient=PATIENT)
    workspace.place_sensors(first.id, {"sensor 1": "right thigh", "sensor 2": "right shin"})
    later = workspace.add(dropped("test.txt", "35142"), patient=PATIENT)
    assert later.recording.placements == {}
    offered = workspace.places_on_offer(later)
    assert offered == {"sensor 3": "right_thigh", "sensor 5": "right_shin"}


@pytest.mark.parametrize("leaves", ["to P02", "to a new patient", "for good"])
def test_a_patient_outlasts_their_only_visit(workspace, leaves):
    add_named_visit(workspace, record_number="4711")
    workspace.prescribe(PATIENT, "Squat", TEN, since=week(0))
    add_visit(workspace, 1, patient="P02")
    if leaves == "for good":
        workspace.delete_session(1)
    else:
        moved = workspace.describe(1, patient=leaves.removeprefix("to "))
        assert (moved.record_number, moved.exercises[0].prescription) == (None, None)
        assert names(moved) == ["Squat", "Knee extension"]
    assert workspace.patient(PATIENT) == Patient(PATIENT, "4711")
    assert [(one.exercise, one.prescription) for one in workspace.progress(PATIENT)] == [
        ("Squat", TEN)
    ]


def test_a_moved_visit_follows_its_new_patients_programme_only(workspace):
    add_named_visit(workspace)
    add_named_visit(workspace, 1)
    workspace.describe(2, patient="P02")
    workspace.rename_exercise(PATIENT, "Squat", "Wall squat")
    workspace.rename_exercise("P02", "Knee extension", "Kick")
    assert names(workspace.session(1)) == ["Wall squat", "Knee extension"]
    assert names(workspace.session(2)) == ["Squat", "Kick"]


@pytest.mark.parametrize("new_name", ["P01, renamed", "P02"])
def test_a_batch_stays_with_a_patient_who_is_renamed_or_joined_meanwhile(workspace, new_name):
    add_visit(workspace, 9, patient="P02")
    intake = Intake(workspace)
    intake.add(*visit(seed=0), patient=PATIENT)
    workspace.rename_patient(PATIENT, new_name)
    assert intake.add(*visit(seed=1), patient=PATIENT).patient == new_name
    assert PATIENT not in workspace.patients()


def test_a_patient_may_be_renamed_during_the_analysis(workspace):
    def rename(*_):
        if PATIENT in workspace.patients():
            workspace.rename_patient(PATIENT, "P09")

    add_visit(workspace)
    assert workspace.add(visit(seed=1)[0], patient=PATIENT, progress=rename).patient == "P09"
    assert workspace.patients() == ["P09"]


def test_a_new_patient_is_new_even_with_a_namesakes_birth_date(workspace):
    add_visit(workspace, birth_date=BORN)
    intake, new = Intake(workspace), Patient(PATIENT, birth_date=BORN)
    added = [intake.add(*visit(seed=seed), patient=new).patient for seed in (1, 2)]
    assert added == ["P01 (1961-03-17)"] * 2


def test_a_record_number_is_one_patients(workspace):
    add_visit(workspace, record_number="kx-1")
    add_visit(workspace, 1, patient="P02")
    for attempt in (
        lambda: workspace.describe_patient("P02", record_number="KX-1"),
        lambda: add_visit(workspace, 2, patient="P03", record_number="KX-1"),
    ):
        with pytest.raises(PhysioMotifError, match="is that of P01"):
            attempt()
    assert workspace.patient_records() == [Patient(PATIENT, "kx-1"), Patient("P02")]


def test_a_deleted_patient_is_not_mistaken_for_a_namesake(workspace):
    add_visit(workspace)
    deleted = workspace.patient(PATIENT)
    workspace.delete_patient(deleted)
    add_visit(workspace, 1)
    with pytest.raises(PhysioMotifError, match="no longer"):
        workspace.delete_patient(deleted)


def test_no_undo_brings_back_the_name_from_before_a_renaming(workspace):
    add_named_visit(workspace)
    workspace.label_set(1, "A", "Correct")
    workspace.rename_exercise(PATIENT, "Squat", "Wall squat")
    assert names(workspace.undo(1)) == ["Wall squat", "Knee extension"]
    assert names(workspace.name_exercise(1, 2, "Squat")) == ["Wall squat", "Squat"]
    assert [one.exercise for one in workspace.progress(PATIENT)] == ["Wall squat", "Squat"]


@pytest.mark.parametrize("what", ["exercises", "patients"])
def test_joining_two_keeps_every_prescription_or_is_refused(workspace, what):
    add_named_visit(workspace)
    add_named_visit(workspace, 1, patient="P02")
    other = (PATIENT, "Knee extension") if what == "exercises" else ("P02", "Squat")

    def join():
        if what == "exercises":
            return workspace.rename_exercise(PATIENT, "Knee extension", "Squat")
        return workspace.rename_patient("P02", PATIENT)

    workspace.prescribe(PATIENT, "Squat", TEN, since=week(0))
    workspace.prescribe(*other, held := Prescription(hold_s=2), since=week(0))
    before = workspace.sessions()
    with pytest.raises(PhysioMotifError, match="two different prescriptions from 2025-03-03"):
        join()
    assert workspace.sessions() == before
    workspace.delete_prescription(*other, week(0))
    workspace.prescribe(*other, held, since=week(1))
    join()
    assert workspace.progress(PATIENT)[0].prescriptions == ((week(0), TEN), (week(1), held))


STEPS_OVER_ALL_VISITS = {
    "rename": lambda workspace: workspace.rename_exercise(PATIENT, "Squat", "Wall squat"),
    "choose": lambda workspace: workspace.choose_measure(1, 1, "sensor:right_shin"),
}


@pytest.mark.parametrize("step", STEPS_OVER_ALL_VISITS)
def test_a_step_over_all_visits_reads_no_other_signal(workspace, monkeypatch, step):
    for number in range(4):
        add_named_visit(workspace, number)
    read, signals = [], store.signals
    monkeypatch.setattr(store, "signals", lambda db, one: read.append(one) or signals(db, one))
    STEPS_OVER_ALL_VISITS[step](fresh := Workspace(workspace.path))
    assert len({(one.exercises[0].name, one.exercises[0].measure) for one in fresh.sessions()}) == 1
    assert set(read) <= {1}


@pytest.mark.parametrize("step", STEPS_OVER_ALL_VISITS)
def test_a_step_over_all_visits_that_dies_at_its_end_leaves_nothing(workspace, monkeypatch, step):
    def die(*_):
        raise KeyboardInterrupt

    for number in range(3):
        add_named_visit(workspace, number)
    before = workspace.path.read_bytes()
    monkeypatch.setattr(programmes, step, die)
    with pytest.raises(KeyboardInterrupt):
        STEPS_OVER_ALL_VISITS[step](workspace)
    assert workspace.path.read_bytes() == before


def test_undoing_a_choice_of_measure_brings_back_the_one_before(workspace):
    def measures():
        return {one.exercises[0].measure for one in workspace.sessions()}

    for number in range(3):
        add_named_visit(workspace, number)
    workspace.choose_measure(1, 1, "sensor:right_shin")
    workspace.choose_measure(2, 1, "sensor:right_thigh")
    workspace.undo(2)
    assert measures() == {"sensor:right_shin"}
    assert workspace.sessions()[2] == workspace.session(3).summary
    workspace.redo(2)
    workspace.delete_session(2)
    assert measures() == {"sensor:right_thigh"}
