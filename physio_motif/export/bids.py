"""A data set in the Brain Imaging Data Structure's layout for motion, with executions as events."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from physio_motif._version import __version__
from physio_motif.export.columns import JOINTS, LEADING, MEANINGS, TOTALS
from physio_motif.export.delimited import as_text, encoded
from physio_motif.export.files import Files, UniqueNames
from physio_motif.export.findings import Findings
from physio_motif.export.rows import Row, execution_rows, rounded, session_row
from physio_motif.export.selection import Selection
from physio_motif.export.signals import channels, sample_lines
from physio_motif.results import MEASURES
from physio_motif.review.session import Session

BIDS_VERSION = "1.10.0"
MISSING = "n/a"
LONGEST_LABEL = 24  # It is short because a subject's label stands twice in a path.
KINDS = {"acc": ("ACCEL", "m/s^2"), "gyr": ("GYRO", "deg/s")}
CHANNELS = ("name", "component", "type", "tracked_point", "units", "description", "placement")
EVENT_DETAILS = (
    *("set", "label_from", "suggestion", "origin", "unusual", "sensor"),
    *(measure for measure in MEASURES if measure != "duration_s"),
    *("exercise_number", "exercise", "side", "counted", *LEADING, *JOINTS),
)
SESSION_DETAILS = (
    "date",
    "exercise",
    "side",
    "prescribed",
    "pain",
    "simulated",
    *TOTALS,
    "exercises",
)
# A column has the unit of the first of these endings that fits its name.
UNITS = {"_deg_s": "deg/s", "_deg": "deg", "_s": "s"}

README = f"""Exercise recordings from worn motion sensors, exported by physio-motif {__version__}.

Each motion file holds one recording on an even clock, along the sensors' own axes. Samples in a
gap are {MISSING}. Each event is one execution of an exercise. Its trial_type is the label that a
person gave or accepted, and {MISSING} where there is none. The column `suggestion` is the program's
proposal and no finding. The sessions files say which recordings are simulated.

A recording may hold several exercises, which `exercise_number` tells apart. Repeated movement that
is no exercise, such as walking, is no event: OtherMovement in each motion sidecar gives its start
and end in seconds.
"""


def bids_files(selection: Selection) -> Files:
    subjects, tasks = _Labels("patient"), _Labels("exercise")
    visits: dict[str, list[Row]] = {}
    for session in selection.sessions():
        subject, visit = f"sub-{subjects[session.patient]}", f"ses-{session.id:03d}"
        task = tasks[session.exercise]
        stem = f"{subject}/{visit}/motion/{subject}_{visit}_task-{task}_tracksys-imu"
        yield from _recording_files(stem, session)
        visits.setdefault(subject, []).append(session_row(session) | {"session_id": visit})

    for subject, rows in visits.items():
        yield f"{subject}/{subject}_sessions.tsv", _tsv(("session_id", *SESSION_DETAILS), rows)
        yield f"{subject}/{subject}_sessions.json", _json(_described(SESSION_DETAILS))
    people = [
        {"participant_id": subject, "subject": rows[0]["subject"]}
        for subject, rows in visits.items()
    ]
    yield "participants.tsv", _tsv(("participant_id", "subject"), people)
    yield "participants.json", _json(_described(["subject"]))
    yield "README", [README.encode()]
    description = {
        "Name": "Exercise recordings",
        "BIDSVersion": BIDS_VERSION,
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "physio-motif", "Version": __version__}],
    }
    yield "dataset_description.json", _json(description)


def _recording_files(stem: str, session: Session) -> Files:
    recording = session.recording
    gravity = {
        name: "Gravity included" if sensor.has_gravity else "Gravity removed"
        for name, sensor in recording.sensors.items()
    }
    rows = [
        {
            "name": f"{channel.sensor}_{channel.quantity}_{channel.axis}",
            "component": channel.axis,
            "type": KINDS[channel.quantity][0],
            "tracked_point": channel.sensor,
            "units": KINDS[channel.quantity][1],
            "description": gravity[channel.sensor] if channel.quantity == "acc" else None,
            "placement": recording.placements.get(channel.sensor),
        }
        for channel in channels(recording)
    ]
    kinds = Counter(row["type"] for row in rows)
    sidecar = {
        "TaskName": session.exercise or "exercise",
        "SamplingFrequency": recording.rate_hz,
        "TrackingSystemName": "Simulated sensors" if recording.simulated else "Inertial sensors",
        "MotionChannelCount": len(rows),
        "ACCELChannelCount": kinds["ACCEL"],
        "GYROChannelCount": kinds["GYRO"],
        "TrackedPointsCount": len(recording.sensors),
        "MissingValues": MISSING,
        "OtherMovement": [list(map(rounded, span)) for span in session.other_movement],
    }
    events = [
        row
        | {
            "onset": row["start_s"],
            "duration": rounded(row["end_s"] - row["start_s"]),
            "trial_type": row["label"],
        }
        for row in execution_rows(Findings.of_session(session))
    ]
    # A motion file has no header: the channels file names its columns, in order.
    blocks = sample_lines(recording, "\t", MISSING)
    yield f"{stem}_motion.tsv", (("\n".join(lines) + "\n").encode() for lines in blocks)
    yield f"{stem}_motion.json", _json(sidecar)
    yield f"{stem}_channels.tsv", _tsv(CHANNELS, rows)
    yield f"{stem}_events.tsv", _tsv(("onset", "duration", "trial_type", *EVENT_DETAILS), events)
    trial_type = {"trial_type": {"Description": MEANINGS["label"]}}
    yield f"{stem}_events.json", _json(trial_type | _described(EVENT_DETAILS))


class _Labels(dict[str, str]):
    """BIDS labels by name: ASCII letters and digits only, and no two alike."""

    def __init__(self, fallback: str) -> None:
        self._fallback = fallback
        self._names = UniqueNames(separator="x")

    def __missing__(self, name: str) -> str:
        letters = re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", name))
        self[name] = self._names.claim(letters[:LONGEST_LABEL] or self._fallback)
        return self[name]


def _described(names: Iterable[str]) -> dict[str, dict[str, str]]:
    described = {name: {"Description": MEANINGS[name]} for name in names}
    for name, entry in described.items():
        if unit := next((unit for ending, unit in UNITS.items() if name.endswith(ending)), None):
            entry["Units"] = unit
    return described


def _tsv(names: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    for cells in (names, *([row[name] for name in names] for row in rows)):
        yield encoded("\t".join(map(_cell, cells)) + "\n")


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return MISSING if value is None else str(value)
    text = as_text(" ".join(value.split())) or MISSING
    return '"' + text.replace('"', '""') + '"' if text.startswith('"') else text


def _json(value: Any) -> list[bytes]:
    return [encoded(json.dumps(value, indent=2, ensure_ascii=False) + "\n")]
