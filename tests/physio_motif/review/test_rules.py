"""Three rules hold through any steps of a workspace.

1. Things are known by identity, whatever they are called.
2. Only like is compared with like.
3. A step changes what it names, and a refused one changes nothing.
"""

import inspect
import shutil
import tempfile
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from physio_motif import PhysioMotifError, Settings
from physio_motif.bouts import overlap
from physio_motif.export import export_bytes, import_bundle
from physio_motif.measures.leading import measure_choices
from physio_motif.motion import Motion
from physio_motif.placement import sensor_of
from physio_motif.review import Prescription, Workspace
from physio_motif.review.corrections.bouts import DONE
from tests.physio_motif.review.visiting import (
    EXTENSION,
    SENSORS,
    SHALLOW_SQUAT,
    SQUAT,
    WALK,
    visit,
    week,
)
from tests.test_public import INTERNAL

MOST_SESSIONS = 4
DEVICES = ("imu7", "imu9")
VISITS = [(SQUAT, SHALLOW_SQUAT, EXTENSION), (EXTENSION,), (SQUAT, WALK, EXTENSION)]
ANALYSES = [Settings(), Settings(shortest_s=5, longest_s=9), Settings(max_sets=1)]

picks, weeks = st.integers(0, 11), st.integers(0, 3).map(week)
patients, numbers = st.sampled_from(["P01", "P02", "P03"]), st.sampled_from([None, "4711", "4712"])
exercises = st.sampled_from(["Squat", "squat", "Kick", "Step"])
labels = st.sampled_from(["Correct", "Too fast", "Not an exercise", None])
sides = st.sampled_from([None, "left", "right"])
prescriptions = st.sampled_from(
    [Prescription(), Prescription(repetitions=6), Prescription(least_range_deg=80, hold_s=1)]
)
has_sessions = precondition(lambda self: self.sessions)
has_patients = precondition(lambda self: self.patients)


def one_of(items, pick):
    return items[pick % len(items)]


def facts_in(workspace, sessions):
    """All that a person gave, by (kind, whose or which session, ...)."""
    facts = {("labels on offer",): workspace.labels()}
    for one in workspace.patient_records():
        facts["patient", one.id] = one.name
        facts["details", one.id] = (one.record_number, one.birth_date)
        for key, exercise in workspace.programme(one).items():
            for entry in exercise.entries:
                facts["prescription", one.id, key, entry.since, entry.side] = entry.prescription
                if entry.measures:
                    facts["target", one.id, key, entry.since, entry.side] = entry.measures
    for session in sessions:
        facts["whose", session.id] = session.patient_id
        facts["date", session.id] = session.date
        facts["notes", session.id] = (session.notes, session.pain)
        facts["places", session.id] = session.recording.placements
        for one in session.executions:
            facts["label", session.id, one.span] = one.label
            facts["name", session.id, one.span] = one.exercise
    return facts


def said_in(session):
    """The labels and names of a session with their times, also those that are shelved."""
    said = [(x.span, text) for x in session.executions for text in (x.label, x.exercise) if text]
    said += [(entry[:2], entry[2]) for entry in session.marks.unplaced]
    return said + [(x, one.name) for one, spans in session.marks.shelved for x in spans if one.name]


class Clinic(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.workspace = Workspace(self.folder / "clinic.sqlite", author="Tester")
        self.n_added = 0
        self.look()

    def teardown(self):
        shutil.rmtree(self.folder)

    def look(self):
        self.patients = sorted(self.workspace.patient_records(), key=lambda one: one.name)
        self.sessions = [self.workspace.session(one.id) for one in self.workspace.sessions()]
        self.facts = facts_in(self.workspace, self.sessions)

    @contextmanager
    def changing(self, *allowed):
        """After the block, only facts that begin like one of `allowed` may be unlike `facts`."""
        try:
            yield
        except PhysioMotifError:
            allowed = None
        before = self.facts
        self.look()
        for key in {*before, *self.facts}:
            # A range that had no measure yet may get one at any step, and keeps it from then on.
            is_tied = allowed is not None and key[0] == "target" and key not in before
            if not (is_tied or any(key[: len(start)] == start for start in allowed or ())):
                assert before.get(key, "absent") == self.facts.get(key, "absent"), key

    @contextmanager
    def recutting(self, session):
        """The executions may change, but nothing said is lost, and no label is made up."""
        with self.changing(("label", session.id), ("name", session.id)):
            yield
        old, new = said_in(session), self.workspace.session(session.id)
        for span, text in old:
            assert any(text == ours and overlap(span, at) for at, ours in said_in(new)), text
        for one in new.executions:
            assert one.label in (None, *(text for at, text in old if overlap(one.span, at)))

    def labels_of(self, session, executions):
        return [("label", session.id, one.span) for one in executions]

    def names_of(self, session, executions):
        return [("name", session.id, one.span) for one in executions]

    def if_bare(self, patient_id):
        """A patient of whom only the name is left goes with their last visit."""
        prescribed = any(key[:2] == ("prescription", patient_id) for key in self.facts)
        bare = self.facts["details", patient_id] == (None, None) and not prescribed
        return [("patient", patient_id), ("details", patient_id)] * bare

    def new_patients(self, name):
        known = {one.id for one in self.patients}
        new = [one for one in self.workspace.patient_records() if one.id not in known]
        assert all(one.name.startswith(name) for one in new)
        self.facts = self.facts | {
            key: value
            for one in new
            for key, value in (
                (("patient", one.id), one.name),
                (("details", one.id), (one.record_number, one.birth_date)),
            )
        }
        return new

    @initialize(names=st.sampled_from([SENSORS, DEVICES]))
    def begin(self, names):
        for number in range(2):
            session = self.workspace.add(
                *visit(VISITS[0], 90 + number, names), patient="P01", date=week(number)
            )
            for at, name in enumerate(("Squat", "Kick"), 1):
                self.workspace.name_exercise(session.id, at, name)
            self.workspace.label_set(session.id, ["A", "C"], "Correct")
            self.workspace.label_set(session.id, "B", "Low range")
        self.workspace.describe_patient("P01", record_number="4711")
        self.workspace.prescribe("P01", "Kick", Prescription(least_range_deg=80), since=week(0))
        self.look()

    @precondition(lambda self: len(self.sessions) < MOST_SESSIONS)
    @rule(name=patients, number=numbers, date=weeks, pick=picks, placed=st.booleans())
    def add(self, name, number, date, pick, placed):
        self.n_added += 1
        recording, analysis = visit(
            one_of(VISITS, pick), self.n_added, SENSORS if placed else DEVICES
        )
        worn = {(x.patient_id, *pair) for x in self.sessions for pair in x.marks.placements.items()}
        try:
            added = self.workspace.add(
                recording, analysis, patient=name, record_number=number, date=date
            )
        except PhysioMotifError:
            assert number in [one.record_number for one in self.patients]
            return
        assert added.record_number == number or number is None
        assert {(added.patient_id, *pair) for pair in added.marks.placements.items()} <= worn
        assert not any(one.label or one.exercise for one in added.executions)
        self.new_patients(name)
        own = ("whose", "date", "notes", "places", "label", "name")
        with self.changing(*((kind, added.id) for kind in own)):
            pass

    @has_sessions
    @rule(pick=picks, name=patients)
    def describe(self, pick, name):
        session = one_of(self.sessions, pick)
        moved = self.workspace.describe(session.id, patient=name, date=week(pick % 4))
        assert moved.patient == name
        self.new_patients(name)
        with self.changing(
            ("whose", session.id), ("date", session.id), *self.if_bare(session.patient_id)
        ):
            pass

    @has_sessions
    @rule(pick=picks)
    def delete_session(self, pick):
        session = one_of(self.sessions, pick)
        own = [key for key in self.facts if key[1:2] == (session.id,)]
        with self.changing(*own, *self.if_bare(session.patient_id)):
            self.workspace.delete_session(session.id)

    @precondition(lambda self: len(self.patients) > 1)
    @rule(pick=picks)
    def delete_patient(self, pick):
        patient = one_of(self.patients, pick)
        ids = {patient.id, *(one.id for one in self.sessions if one.patient_id == patient.id)}
        with self.changing(*(key for key in self.facts if ids & {*key[1:2]})):
            self.workspace.delete_patient(patient)

    @has_patients
    @rule(pick=picks, number=numbers)
    def describe_patient(self, pick, number):
        patient = one_of(self.patients, pick)
        with self.changing(("details", patient.id)):
            self.workspace.describe_patient(patient, record_number=number)

    @has_patients
    @rule(pick=picks, name=patients, join=st.booleans())
    def rename_patient(self, pick, name, join):
        patient, before = one_of(self.patients, pick), self.facts
        other = next((one for one in self.patients if join and one.name == name), patient)
        both = [(kind, one.id) for one in (patient, other) for kind in ("prescription", "target")]
        joining = [*both, ("details", patient.id), ("details", other.id), ("whose",)]
        with self.changing(("patient", patient.id), *joining * (other is not patient)):
            self.workspace.rename_patient(patient, name, join=join)
        now = self.workspace.patient(patient)
        assert patient.record_number in (None, now.record_number)
        for key, value in before.items():
            if key[:2] == ("prescription", patient.id):
                assert self.facts["prescription", now.id, *key[2:]] == value
            if key[0] == "whose":
                assert self.facts[key] == (now.id if value == patient.id else value)

    @has_patients
    @rule(pick=picks, name=exercises, prescription=prescriptions, since=weeks, side=sides)
    def prescribe(self, pick, name, prescription, since, side):
        patient = one_of(self.patients, pick)
        entry = (patient.id, name.casefold(), since, side)
        with self.changing(("prescription", *entry), ("target", *entry)):
            self.workspace.prescribe(patient, name, prescription, since=since, side=side)
        assert self.facts["prescription", *entry] == prescription

    @precondition(lambda self: any(key[0] == "prescription" for key in self.facts))
    @rule(pick=picks)
    def delete_prescription(self, pick):
        key = one_of([key for key in self.facts if key[0] == "prescription"], pick)
        _, patient_id, name, since, side = key
        with self.changing(key, ("target", *key[1:])):
            patient = self.workspace.patient_at(patient_id)
            self.workspace.delete_prescription(patient, name, since, side=side)
        assert key not in self.facts

    @has_patients
    @rule(pick=picks, old=exercises, new=exercises)
    def rename_exercise(self, pick, old, new):
        patient, before = one_of(self.patients, pick), self.facts

        def renamed(key, value):
            if key[0] in ("prescription", "target") and key[1:3] == (patient.id, old.casefold()):
                return (*key[:2], new.casefold(), *key[3:]), value
            is_it = key[0] == "name" and (value or "").casefold() == old.casefold()
            return key, new if is_it and before["whose", key[1]] == patient.id else value

        with self.changing():
            self.workspace.rename_exercise(patient, old, new)
            self.facts = dict(renamed(*pair) for pair in before.items())

    @has_sessions
    @rule(pick=picks, at=picks, name=st.none() | exercises)
    def name_exercise(self, pick, at, name):
        if (session := one_of(self.sessions, pick)).exercises:
            exercise = one_of(session.exercises, at)
            with self.changing(*self.names_of(session, exercise.executions)):
                self.workspace.name_exercise(session.id, exercise.number, name)
            assert self.facts["name", session.id, exercise.executions[0].span] == name

    @has_sessions
    @rule(pick=picks, at=picks, measure=picks)
    def choose_measure(self, pick, at, measure):
        session = one_of(self.sessions, pick)
        key = one_of([None, *measure_choices(Motion.of(session.recording))], measure)
        with self.changing():
            after = self.workspace.choose_measure(session.id, 1 + at % 2, key)
            assert key in (None, after.exercise_numbered(1 + at % 2).measure)

    @has_sessions
    @rule(pick=picks, side=st.sampled_from(["left", "right"]))
    def place_sensors(self, pick, side):
        session = one_of(self.sessions, pick)
        places = dict(
            zip(session.recording.sensors, (f"{side} thigh", f"{side} shin"), strict=True)
        )
        with self.changing(("places", session.id)):
            self.workspace.place_sensors(session.id, places)

    @has_sessions
    @rule(pick=picks, name=st.sampled_from("ABC"), label=labels)
    def label_set(self, pick, name, label):
        session = one_of(self.sessions, pick)
        own = [x for x in session.executions if x.set_name == name and x.label_from != "execution"]
        with self.changing(*self.labels_of(session, own)):
            self.workspace.label_set(session.id, name, label)
        assert all(self.facts[key] == label for key in self.labels_of(session, own))

    @has_sessions
    @rule(pick=picks)
    def accept_suggestions(self, pick):
        session = one_of(self.sessions, pick)
        open_ones = [
            key for key, value in self.facts.items() if key[1:2] == (session.id,) and not value
        ]
        with self.changing(*(key for key in open_ones if key[0] in ("label", "name"))):
            self.workspace.accept_suggestions(session.id)

    @has_sessions
    @rule(
        pick=picks,
        at=picks,
        step=st.sampled_from(["label_execution", "remove_execution", "move_execution"]),
    )
    def change_an_execution(self, pick, at, step):
        if (session := one_of(self.sessions, pick)).executions:
            one = [one_of(session.executions, at)]
            more = {"label_execution": ["Too fast"], "move_execution": [one_of(["A", None], at)]}
            with self.changing(*self.labels_of(session, one), *self.names_of(session, one)):
                getattr(self.workspace, step)(session.id, one, *more.get(step, ()))

    @has_sessions
    @rule(pick=picks, at=picks)
    def trim_execution(self, pick, at):
        if (session := one_of(self.sessions, pick)).executions:
            start, end = span = one_of(session.executions, at).span
            with self.recutting(session):
                self.workspace.trim_execution(session.id, span, (start + 0.2, end))

    @has_sessions
    @rule(pick=picks, at=picks, step=st.sampled_from(["add_execution", "find_more"]))
    def add_executions(self, pick, at, step):
        session, before = one_of(self.sessions, pick), self.facts
        span = (0.2, 2.2)
        if step == "find_more" and session.executions:
            span = one_of(session.executions, at).span
        with self.changing(("label", session.id), ("name", session.id)):
            getattr(self.workspace, step)(session.id, span)
        assert before.items() <= self.facts.items()

    @has_sessions
    @rule(pick=picks, name=st.sampled_from("BC"))
    def merge_sets(self, pick, name):
        session = one_of(self.sessions, pick)
        both = [one for one in session.executions if one.set_name in ("A", name)]
        unlabelled = self.labels_of(session, [one for one in both if not one.label])
        incoming = self.names_of(session, [one for one in both if one.set_name == name])
        with self.changing(*unlabelled, *incoming):
            self.workspace.merge_sets(session.id, "A", name)

    @has_sessions
    @rule(pick=picks, name=st.sampled_from("ABC"))
    def split_set(self, pick, name):
        with self.changing():
            self.workspace.split_set(one_of(self.sessions, pick).id, name)

    @has_sessions
    @rule(pick=picks, step=st.sampled_from(["merge_exercises", "split_exercise"]))
    def arrange_exercises(self, pick, step):
        session = one_of(self.sessions, pick)
        named = [1, 2] if step == "merge_exercises" else [1]
        own = [one for one in session.executions if one.exercise_number in named]
        with self.changing(*self.names_of(session, own)):
            getattr(self.workspace, step)(session.id, *named)

    @has_sessions
    @rule(pick=picks, at=picks, how=st.sampled_from(list(DONE)))
    def correct_bout(self, pick, at, how):
        if (session := one_of(self.sessions, pick)).bouts:
            with self.recutting(session):
                self.workspace.correct_bout(session.id, one_of(session.bouts, at), how)

    @has_sessions
    @rule(pick=picks, chosen=st.sampled_from(ANALYSES))
    def reanalyze(self, pick, chosen):
        with self.recutting(session := one_of(self.sessions, pick)):
            self.workspace.reanalyze(session.id, chosen)

    @has_sessions
    @rule(pick=picks, pain=st.integers(0, 10))
    def annotate(self, pick, pain):
        session = one_of(self.sessions, pick)
        with self.changing(("notes", session.id)):
            self.workspace.annotate(session.id, pain=pain)

    @has_sessions
    @rule(pick=picks, again=st.booleans())
    def undo(self, pick, again):
        session = one_of(self.sessions, pick)
        own = [(kind, session.id) for kind in ("notes", "places", "label", "name")]
        with self.changing(*own * (not again)):
            self.workspace.undo(session.id)
            if again:
                self.workspace.redo(session.id)

    @rule(step=st.sampled_from(["add_label", "remove_label"]))
    def change_the_labels_on_offer(self, step):
        with self.changing(("labels on offer",)):
            getattr(self.workspace, step)("Guarded")

    @has_sessions
    @rule(step=st.sampled_from(["backup", "bundle"]))
    def copy(self, step):
        path = Path(tempfile.mkdtemp(dir=self.folder)) / "copy.sqlite"
        with self.changing():
            bundle = export_bytes(self.workspace, "bundle").data
            copy = Workspace(self.workspace.backup(path) if step == "backup" else path)
            import_bundle(copy, bundle)
            assert not import_bundle(self.workspace, export_bytes(copy, "bundle").data).added
        for patient in {one.patient for one in self.sessions}:
            ours, theirs = (
                [(x.title, x.measure, x.entries, [v.range_deg for v in x.visits]) for x in own]
                for own in (self.workspace.progress(patient), copy.progress(patient))
            )
            assert ours == theirs

    @invariant()
    def a_record_number_is_one_patients(self):
        numbers = Counter(one.record_number for one in self.patients if one.record_number)
        assert max(numbers.values(), default=1) == 1

    @invariant()
    def lists_say_what_the_visit_says(self):
        for listed, session in zip(self.workspace.sessions(), self.sessions, strict=True):
            assert listed.waiting == (
                any(one.label is None for one in session.executions)
                or any(bout.other_reading for bout in session.bouts)
            )
            # The page already shows the measure of a name that is only suggested.
            pairs = zip(listed.exercises, session.summary.exercises, strict=True)
            assert all(
                ours == theirs for ours, theirs in pairs if ours.number not in session.open_names
            )

    @invariant()
    def only_like_is_compared(self):
        sessions = {one.id: one for one in self.sessions}
        for patient in self.patients:
            for main in self.workspace.progress(patient):
                for course in (main, *main.others):
                    for one in course.visits:
                        self.check_visit(course, one, sessions[one.session_id])

    def check_visit(self, course, one, session):
        own, measure = session.exercise_numbered(one.number).summary, course.measured
        if one.prescription and one.prescription.least_range_deg:
            assert any(measure.is_same(asked) for _, asked in one.entry.measures)
        if one.range_deg is not None and (sensor := sensor_of(one.measure)):
            place = session.recording.placements.get(sensor)
            assert place == measure.place if place and measure.place else one.measure == measure.key
        else:
            assert one.measure == measure.key or one.range_deg is None
        assert one.range_deg == own.ranges_deg.get(one.measure, one.range_deg)


TestClinic = Clinic.TestCase
# Shrinking a failure would take many minutes, so it is shown as it was found.
TestClinic.settings = settings(max_examples=20, stateful_step_count=30, phases=[Phase.generate])


def test_every_step_of_a_workspace_is_tried():
    reading = {
        "concerns",
        "labels",
        "find",
        "patients",
        "patient_records",
        "progress",
        "session",
        "sessions",
    }
    methods = {name for name, _ in inspect.getmembers(Workspace, inspect.isfunction)}
    steps = {x for x in methods - reading if x[0] != "_" and f"Workspace.{x}" not in INTERNAL}
    source = inspect.getsource(Clinic)
    assert len(steps) > 25
    assert [x for x in steps if f"workspace.{x}(" not in source and f'"{x}"' not in source] == []
