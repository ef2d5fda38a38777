"""A figure knows what it measures, and one rule decides which figures count."""

import datetime as dt
import re
from dataclasses import replace

import pytest

from physio_motif import PhysioMotifError
from physio_motif.bouts import Bout, Reading
from physio_motif.export import export_bytes, table
from physio_motif.presentation import phrases
from physio_motif.presentation.progress_charts import CourseCharts
from physio_motif.review import Prescription
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import LEGS, Block, simulate_visit
from tests.physio_motif.export.clinic import pdf_pages
from tests.physio_motif.review.visiting import PATIENT, SENSORS, WALK, analysed, visit, week

NAME = "Squat"
DEVICES = {"right_thigh": "imu7", "right_shin": "imu9"}
EIGHTY = Prescription(least_range_deg=80)


def add(workspace, date, *blocks, sensors=SENSORS, called=None, reviewed=True):
    """A visit in which each block is an exercise called `NAME`. `called` renames the sensors."""
    seed = len(workspace.sessions())
    truth = simulate_visit(
        blocks, sensors=sensors, rate_hz=25, seed=seed, mounting_seed=0, rest_s=4
    )
    own = {(called or {}).get(name, name): one for name, one in truth.recording.sensors.items()}
    recording = replace(truth.recording, sensors=own)
    analysis = analysed(recording, [*map(Bout, truth.sets)], range(1, len(blocks) + 1))
    session = workspace.add(recording, analysis, patient=PATIENT, date=date)
    if reviewed is not None:
        for one in session.exercises:
            session = workspace.name_exercise(session.id, one.number, NAME)
    if reviewed:
        session = workspace.label_set(session.id, [one.name for one in session.sets], "Correct")
    return session


def squats(range_deg, count=4, each_way_s=1.2):
    return Block(
        "squat", SetPlan(count, range_deg=range_deg, up_s=each_way_s, hold_s=0.3, down_s=each_way_s)
    )


def kicks(side, range_deg=60):
    return Block("knee_extension", SetPlan(4, range_deg=range_deg, hold_s=0.5), side=side)


def report(workspace, kind="progress", **options):
    return " ".join(pdf_pages(export_bytes(workspace, kind, **options).data))


@pytest.mark.parametrize("phone", ["phone", "right_thigh"])
def test_a_knee_target_is_never_held_against_a_phones_turn(workspace, phone):
    add(workspace, week(0), squats(85))
    workspace.prescribe(PATIENT, NAME, EIGHTY, since=week(0))
    add(workspace, week(1), squats(98))
    home = add(workspace, week(2), squats(80), sensors=SENSORS[:1], called={SENSORS[0]: phone})
    assert home.exercises[0].summary.range_deg < 60
    assert home.exercises[0].prescription is None
    assert "prescription" not in str(home.sets[0].suggestion)
    assert table(workspace, "exercises").target_range_deg.isna().tolist() == [False, False, True]
    assert workspace.concerns() == {}
    text = report(workspace)
    assert "short of" not in text and "Right knee: not measured at visit 3" in text
    assert "80° is for another measure: Right knee" in report(workspace, "pdf", session=home.id)

    assert add(workspace, week(3), squats(101)).exercises[0].measure == "right_knee"
    (course,) = workspace.progress(PATIENT)
    assert [one.range_deg for one in course.visits] == pytest.approx([85, 98, None, 101], abs=7)
    assert course.others[0].visits[2].range_deg == home.exercises[0].summary.range_deg


def test_a_shortfall_stands_until_its_own_measure_is_taken_again(workspace):
    add(workspace, week(0), squats(60))
    workspace.prescribe(PATIENT, NAME, EIGHTY, since=week(0))
    add(workspace, week(1), squats(170), sensors=SENSORS[:1], called={SENSORS[0]: "phone"})
    (course,) = workspace.progress(PATIENT)
    assert re.fullmatch(r"Right knee range \d\d° at visit 1, short of 80°", course.behind)


def test_a_target_belongs_to_the_side_that_it_was_made_for(workspace):
    add(workspace, week(0), kicks("left", 90), sensors=LEGS)
    workspace.prescribe(PATIENT, NAME, EIGHTY, since=week(0))
    both = add(workspace, week(1), kicks("left", 90), kicks("right", 50), sensors=LEGS)
    assert [one.prescription for one in both.exercises] == [EIGHTY, None]
    assert workspace.concerns() == {}
    workspace.prescribe(
        PATIENT, NAME, Prescription(least_range_deg=70), since=week(1), side="right"
    )
    left, right = workspace.progress(PATIENT)
    assert (left.prescription, left.behind) == (EIGHTY, None)
    assert right.behind.endswith("short of 70°")


def test_a_target_for_one_knee_holds_when_more_sensors_show_that_both_work(workspace):
    assert add(workspace, week(0), squats(60)).exercises[0].side == "right"
    workspace.prescribe(PATIENT, NAME, EIGHTY, since=week(0), side="right")
    (later,) = add(workspace, week(1), squats(60), sensors=LEGS).exercises
    assert (later.side, later.prescription) == ("both", EIGHTY)


def test_an_exercise_of_both_legs_is_not_called_undone_on_the_prescribed_one(workspace):
    add(workspace, week(0), squats(60), sensors=LEGS)
    workspace.prescribe(PATIENT, NAME, EIGHTY, since=week(0), side="right")
    (course,) = workspace.progress(PATIENT)
    assert course.side == "both" and course.behind.endswith("short of 80°")


def test_a_shortfall_outlasts_a_change_to_the_other_targets(workspace):
    add(workspace, week(0), squats(60))
    workspace.prescribe(PATIENT, NAME, EIGHTY, since=week(0))
    workspace.prescribe(PATIENT, NAME, replace(EIGHTY, repetitions=4), since=week(1))
    add(workspace, week(1), squats(60), sensors=SENSORS[:1], called={SENSORS[0]: "phone"})
    assert workspace.progress(PATIENT)[0].behind.endswith("at visit 1, short of 80°")


def test_a_target_given_before_any_visit_waits_for_its_measure(workspace):
    add(workspace, week(0), squats(80), reviewed=None)
    workspace.prescribe(PATIENT, NAME, EIGHTY, since=week(0), measure="right_knee")
    add(workspace, week(1), squats(80), sensors=SENSORS[:1])
    assert workspace.concerns() == {}
    with pytest.raises(PhysioMotifError, match="no measure 'knees'"):
        workspace.prescribe(PATIENT, NAME, EIGHTY, measure="knees")


def test_placing_sensors_late_keeps_the_course_and_offers_to_place_the_earlier(workspace):
    for number, range_deg in enumerate((90, 70, 50)):
        add(workspace, week(number), kicks("right", range_deg), called=DEVICES)
    workspace.prescribe(PATIENT, NAME, EIGHTY, since=week(0))
    (before,) = workspace.progress(PATIENT)
    places = {name: place for place, name in DEVICES.items()}
    workspace.place_sensors(3, places)
    (after,) = workspace.progress(PATIENT)
    assert before.behind and before.losing_range
    assert after.behind.endswith(before.behind) and after.losing_range.endswith(before.losing_range)
    assert phrases.lacking(after.others[0]) == "Right knee: not measured at visits 1 and 2."
    assert [one.range_deg for one in after.visits] == [one.range_deg for one in before.visits]
    assert workspace.places_lacking(3) == {1: places, 2: places}
    for session_id in (1, 2):
        workspace.place_sensors(session_id, places)
    assert workspace.places_lacking(3) == {}


@pytest.mark.parametrize(
    ("each_way_s", "usually", "if_quicker_is_better"),
    [(0.7, "Too fast", "Correct"), (1.5, "Correct", "Correct"), (3.0, "Correct", None)],
)
def test_an_exercise_may_say_that_quicker_is_better(
    workspace, each_way_s, usually, if_quicker_is_better
):
    add(workspace, week(0), squats(90, each_way_s=1.5))
    (group,) = add(workspace, week(1), squats(90, each_way_s=each_way_s), reviewed=False).sets
    assert group.suggestion.label == usually
    assert (" like " in group.suggestion.reason) == (each_way_s == 1.5)
    workspace.prescribe(PATIENT, NAME, Prescription(quicker_is_better=True), since=week(0))
    assert workspace.session(2).open_suggestions.get("A") == if_quicker_is_better


@pytest.mark.parametrize(("each_way_s", "label"), [(0.7, "Correct"), (3.0, None)])
def test_where_quicker_is_better_the_tempo_is_the_longest_time(workspace, each_way_s, label):
    add(workspace, week(0), squats(90, each_way_s=each_way_s), reviewed=False)
    workspace.prescribe(
        PATIENT, NAME, Prescription(tempo_s=3, quicker_is_better=True), since=week(0)
    )
    assert workspace.session(1).open_suggestions.get("A") == label


def test_a_leg_that_is_left_out_is_a_concern_while_the_other_goes_on(workspace):
    add(workspace, week(0), kicks("left"), kicks("right"), sensors=LEGS)
    workspace.prescribe(PATIENT, NAME, Prescription(repetitions=4), since=week(0))
    add(workspace, week(7), kicks("right"), sensors=LEGS)
    assert workspace.concerns() == {
        PATIENT: ["Squat, left: not done in the 14 days up to the latest visit"]
    }


def test_the_recordings_of_one_day_add_up(workspace):

    for date, count in ((week(0), 8), (week(1), 4), (week(1), 4)):
        add(workspace, date, squats(90, count))
    workspace.prescribe(PATIENT, NAME, Prescription(repetitions=4, sets=2), since=week(0))
    assert workspace.concerns() == {}
    summary = workspace.session(2).exercises[0].summary
    assert phrases.count_of(summary) == "4 here; that day 8 of 8 prescribed"
    (course,) = workspace.progress(PATIENT)
    charts = CourseCharts(course, [course], workspace.sessions(), workspace.session)
    assert [(one.when, one.value) for one in charts.repetitions.series[0].points] == [
        ("3 Mar", 8),
        ("10 Mar", 8),
    ]
    workspace.delete_session(3)
    assert workspace.progress(PATIENT)[0].behind == "4 of 8 repetitions"


def test_a_prescription_holds_until_the_day_on_which_it_ends(workspace):
    today, ten = dt.date.today(), Prescription(repetitions=10)
    add(workspace, today, squats(90))
    workspace.prescribe(PATIENT, NAME, ten, since=today)
    workspace.prescribe(PATIENT, NAME, Prescription(), since=today + dt.timedelta(days=30))
    (course,) = workspace.progress(PATIENT)
    assert (course.prescription, course.behind) == (ten, "4 of 10 repetitions")


@pytest.mark.parametrize("how", ["replaced", "deleted"])
def test_a_mistaken_prescription_can_be_taken_out(workspace, how):
    add(workspace, week(2), squats(90))
    workspace.prescribe(PATIENT, NAME, Prescription(repetitions=40), since=week(1))
    right = Prescription(repetitions=4)
    workspace.prescribe(PATIENT, NAME, right, since=week(0), replace_later=how == "replaced")
    if how == "deleted":
        workspace.delete_prescription(PATIENT, NAME, week(1))
    (course,) = workspace.progress(PATIENT)
    assert (course.prescriptions, course.behind) == (((week(0), right),), None)
    with pytest.raises(PhysioMotifError, match="They have: 2025-03-03"):
        workspace.delete_prescription(PATIENT, NAME, week(1))


def test_a_visit_makes_no_finding_until_it_is_reviewed(workspace):
    add(workspace, week(0), squats(90))
    workspace.prescribe(PATIENT, NAME, EIGHTY, since=week(0))
    reviewed = report(workspace).partition("Latest correct")[2].partition("%")[0]
    add(workspace, week(1), squats(50), reviewed=False)
    text = report(workspace)
    assert workspace.concerns() == {}
    assert reviewed in text and "left out of the figures: visit 2" in text
    assert "review of this visit is not finished" in report(workspace, "pdf", session=2)
    workspace.label_set(2, "A", "Low range")
    assert len(workspace.concerns()[PATIENT]) == 2


def test_while_no_visit_is_reviewed_each_figure_says_so(workspace):
    add(workspace, week(0), squats(50), reviewed=False)
    workspace.prescribe(PATIENT, NAME, EIGHTY, since=week(0))
    assert phrases.concerns(workspace.progress(PATIENT)[0])[0].endswith("80°, not reviewed")
    assert report(workspace).count("not reviewed") == 2


@pytest.mark.parametrize(("at", "kind"), [(0, "other_movement"), (1, "exercise")])
def test_a_visit_waits_while_a_bout_is_unsure(workspace, at, kind):
    recording, analysis = visit((("squat", 90), WALK))
    bouts = list(analysis.bouts)
    bouts[at] = replace(bouts[at], other_reading=Reading(kind, bouts[at].spans))
    workspace.add(recording, replace(analysis, bouts=tuple(bouts)), patient=PATIENT)
    assert workspace.label_set(1, "A", "Correct").summary.waiting
    assert workspace.sessions()[0].exercises[0].waiting == (at == 0)
    workspace.correct_bout(1, bouts[at], "confirm")
    assert not workspace.sessions()[0].waiting
