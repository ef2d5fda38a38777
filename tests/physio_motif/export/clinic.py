"""A small simulated clinic whose executions are the true ones, whatever the finder would say."""

import csv
import datetime as dt
import io
import zipfile
from dataclasses import replace

from physio_motif import Analysis, Settings
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.results import Suggestion
from physio_motif.review import Session, Workspace
from physio_motif.simulation import SetPlan, simulate

LATIN, GREEK, CYRILLIC = "Simulée Œuvrée Žąř", "Προσομοιωμένη ασθενής", "Учебный пациент"
AUTHOR = "Simulated reviewer"
NOTES = "=SUM(A1) <b>knee</b> & “hip”\nsecond line"
OWN_LABEL = "+Très lent"
PLAN = (SetPlan(3, hold_s=1), SetPlan(3, range_deg=40, hold_s=1))


def analysed(seed=0, plan=PLAN, **details):
    options = {"sensors": ("shin", "thigh"), "rate_hz": 25, "rest_s": 4} | details
    simulation = simulate(plan, seed=seed, **options)
    sets = describe_sets(simulation.recording, [Group(tuple(spans)) for spans in simulation.sets])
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


def read_csv(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
