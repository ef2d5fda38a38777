"""A small simulated clinic whose executions are the true ones, whatever the finder would say."""

import csv
import datetime as dt
import io
import zipfile
from dataclasses import replace
from functools import cache

from pypdf import PdfReader

from physio_motif import Analysis, Settings
from physio_motif.bouts import Bout, Reading
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.results import Suggestion
from physio_motif.review import Prescription, Session, Workspace
from physio_motif.simulation import SetPlan, simulate
from physio_motif.simulation.visit import Block, Walk, simulate_visit

LATIN, GREEK, CYRILLIC = "Simulée Œuvrée Žąř", "Προσομοιωμένη ασθενής", "Учебный пациент"
AUTHOR = "Simulated reviewer"
NOTES = "=SUM(A1) <b>knee</b> & “hip”\nsecond line"
OWN_LABEL = "+Très lent"
PLAN = (SetPlan(3, hold_s=1), SetPlan(3, range_deg=40, hold_s=1))


def analysed(seed=0, plan=PLAN, **details):
    options = {"sensors": ("shin", "thigh"), "rate_hz": 25, "rest_s": 4} | details
    simulation = simulate(plan, seed=seed, **options)
    sets = describe_sets(
        Motion.of(simulation.recording), [Group(tuple(spans)) for spans in simulation.sets]
    )
    sets = tuple(
        replace(group, suggestion=Suggestion("Low range", "it is smaller")) if index else group
        for index, group in enumerate(sets)
    )
    chosen = Settings(sensors=list(simulation.recording.sensors))
    return simulation.recording, Analysis(sets, settings=Settings(), chosen=chosen)


def loose_session(patient=LATIN, exercise="Knee", **details):
    return Session.of(*analysed(**details), patient=patient, exercise=exercise)


def build_clinic(path):
    """Session 1 is partly labelled and corrected, 2 follows it, and 3 and 4 are other people's."""
    workspace = Workspace(path, author=AUTHOR)
    visits = [(LATIN, 1), (LATIN, 8), (GREEK, 2), (CYRILLIC, 3)]
    for seed, (patient, day) in enumerate(visits):
        started_at = dt.datetime(2031, 3, day, 9, 30, 15, 123000)
        recording, analysis = analysed(
            seed,
            name=f"{patient} visit",
            subject=patient,
            started_at=started_at,
            sources=(f"/clinic/private/{patient}.csv",),
            gaps=((0.4, 0.8),),
        )
        workspace.add(recording, analysis, exercise="Knee raise", side="left")
    first = workspace.session(1).sets[0].executions
    workspace.label_set(1, "A", "Correct")
    workspace.label_execution(1, first[1], OWN_LABEL)
    workspace.trim_execution(1, first[2], (first[2].start_s + 0.2, first[2].end_s - 0.2))
    workspace.annotate(1, notes=NOTES, pain=3, prescribed=8)
    workspace.label_set(3, "A", "Too fast")
    workspace.label_set(3, "B", "Not an exercise")
    return workspace


@cache
def analysed_visit(seed=0, squat_deg=80):
    """Squats of two kinds with a stiff left knee, a walk, and unsure knee extensions."""
    steps = [
        Block("squat", SetPlan(4, range_deg=squat_deg, hold_s=1), left_share=0.7),
        Block("squat", SetPlan(3, range_deg=squat_deg - 15, hold_s=1), left_share=0.7),
        Walk(8),
        Block("knee_extension", SetPlan(5, range_deg=40, hold_s=1)),
    ]
    visit = simulate_visit(steps, rate_hz=25, rest_s=5, variation=0.01, seed=seed, mounting_seed=0)
    deep, shallow, extensions = visit.sets
    numbered = zip(visit.sets, (1, 1, 2), strict=True)
    sets = describe_sets(
        Motion.of(visit.recording), [Group(one, exercise_number=n) for one, n in numbered]
    )
    halves = tuple(half for a, b in extensions for half in ((a, (a + b) / 2), ((a + b) / 2, b)))
    bouts = (
        Bout(deep),
        Bout(shallow),
        Bout(visit.walks, kind="other_movement"),
        Bout(extensions, other_reading=Reading("each_is_two", halves)),
    )
    chosen = Settings(sensors=list(visit.recording.sensors))
    return visit.recording, Analysis(sets, settings=Settings(), chosen=chosen, bouts=bouts)


def build_course(path):
    """Three visits in which the squat deepens. In the last, one squat is no exercise."""
    workspace = Workspace(path, author=AUTHOR)
    who = {"patient": LATIN, "record_number": "KX-4711", "birth_date": dt.date(1970, 5, 6)}
    for seed, squat_deg in enumerate((50, 65, 80)):
        date = dt.date(2031, 3, 1 + 7 * seed)
        session = workspace.add(*analysed_visit(seed, squat_deg), date=date, **who)
        workspace.name_exercise(session.id, 1, "Squat")
        workspace.name_exercise(session.id, 2, "Extension")
        workspace.label_set(session.id, "A", "Correct")
    workspace.label_set(3, "B", "Low range")
    workspace.label_execution(3, session.sets[1].executions[0], "Not an exercise")
    squat = Prescription(repetitions=4, sets=2, least_range_deg=70)
    workspace.prescribe(LATIN, "Squat", squat, since=dt.date(2031, 3, 5))
    return workspace


def pdf_pages(content):
    """The words of each page."""
    pages = PdfReader(io.BytesIO(content)).pages
    return [" ".join(page.extract_text().split()) for page in pages]


def read_csv(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
