"""Figures and names in the therapist's words. Users' text stays text."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable

from data_loaders.errors import counted
from physio_motif import ExecutionSet, Recording
from physio_motif.placement import measure_title, sensor_of
from physio_motif.review import (
    ExerciseSummary,
    Patient,
    Prescription,
    ReviewedExercise,
    SessionSummary,
)

NO_VALUE = "–"

# Streamlit makes arrows, dashes, emoji and links of these even when they are escaped.
_REWRITTEN = re.compile(
    r"(?<=[-<>~])(?=[-=>])|(?<=:)(?=[\w+-]+:|material/|//)|(?<=www)(?=\.)|(?<=\w)(?=@)", re.I
)
_COMMAND_LINE_ADVICE = re.compile(r"(?<=\.) [^.]*(?<!\S)--[a-z][a-z-]+\b.*$", re.S)
_WORD_JOINER = "\u2060"
_RIGHT_TO_LEFT = ("R", "AL", "AN", "RLE", "RLO", "RLI")


def literal(text: str) -> str:
    """Markdown that shows as `text`, for the labels and messages that Streamlit renders."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", _REWRITTEN.sub(_WORD_JOINER, text))
    return escaped.replace("\n", "  \n")


def clock(time_s: float) -> str:
    """A moment in a recording, as 1:05."""
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes}:{seconds:02d}"


def clock_origin_s(recording: Recording) -> float | None:
    """The time of day at which a recording starts, where its files tell."""
    began = recording.started_at
    return 3600 * began.hour + 60 * began.minute + began.second if began else None


def clock_time(recording: Recording, time_s: float) -> str:
    """A moment as the time of day, 14:31:05, or else as the time since the start."""
    origin_s = clock_origin_s(recording)
    if not origin_s:  # Files that give only a date start at midnight.
        return clock(time_s)
    hours, rest_s = divmod(int(origin_s + time_s), 3600)
    return f"{hours % 24}:{clock(rest_s):0>5}"


def length(duration_s: float) -> str:
    minutes, seconds = divmod(round(duration_s), 60)
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


def seconds(value: float | None) -> str:
    return NO_VALUE if value is None else f"{value:.1f} s"


def degrees(value: float | None) -> str:
    return NO_VALUE if value is None else f"{value:.0f}°"


def day(date: dt.date | None) -> str:
    return f"{date.day} {date:%b %Y}" if date else "No date"


def moment(at: dt.datetime | None) -> str | None:
    return f"{day(at.astimezone())}, {at.astimezone():%H:%M}" if at else None


def isolated(text: str) -> str:
    """Fence in right-to-left text, which would otherwise reorder the figures beside it."""
    if any(unicodedata.bidirectional(letter) in _RIGHT_TO_LEFT for letter in text):
        return f"\u2068{text}\u2069"
    return text


def joined(parts: Iterable[str | None], between: str = " · ") -> str:
    return between.join(isolated(part) for part in parts if part)


def sided(name: str, side: str | None) -> str:
    return joined([name, "both sides" if side == "both" else side], ", ")


def exercise_title(exercise: ReviewedExercise, *, accepted: bool = False) -> str:
    """Such as "2. Squat, left". A name that is only suggested ends in a question mark."""
    side = exercise.side if exercise.side != "both" else None
    if exercise.suggested_name:
        return f"{exercise.number}. {sided(exercise.suggested_name, side)}{'' if accepted else '?'}"
    if exercise.name:
        return f"{exercise.number}. {sided(exercise.name, side)}"
    return sided(exercise.title, side)


def sentence(phrase: str) -> str:
    return f"{phrase[:1].upper()}{phrase[1:]}."


def identity(patient: Patient) -> str:
    """What tells namesakes apart."""
    number, born = patient.record_number, patient.birth_date
    return joined([number and f"No. {isolated(number)}", f"born {day(born)}" if born else None])


def searchable(patient: Patient) -> str:
    born = patient.birth_date
    return joined([patient.name, patient.record_number, f"{day(born)} {born}" if born else None])


def without_flags(message: str) -> str:
    """A loader's message without its advice for the command line, which the page replaces."""
    return _COMMAND_LINE_ADVICE.sub("", message)


def headline(summary: SessionSummary) -> str:
    """The one count of a visit, which leaves out what is not an exercise."""
    if not summary.count:
        return "No executions"
    exercises = sum(one.count > 0 for one in summary.exercises)
    return f"{counted(summary.count, 'execution')} in {counted(exercises, 'exercise')}"


def count_of(summary: ExerciseSummary) -> str:
    if not summary.prescribed:
        return counted(summary.count, "execution")
    if summary.count > summary.prescribed:
        return f"{summary.count} done, {summary.prescribed} prescribed"
    return f"{summary.count} of {summary.prescribed} prescribed"


def measured(measure: str | None, range_deg: float | None) -> str | None:
    """A range with what it is the range of."""
    if measure is None or range_deg is None:
        return None
    return f"{what_moves(measure)} {degrees(range_deg)}"


def what_moves(measure: str) -> str:
    """The words before a range: "Right knee", or "Sensor u2 turns"."""
    return isolated(measure_title(measure)) + ("" if sensor_of(measure) is None else " turns")


def why_no_range(group: ExecutionSet) -> str | None:
    why = group.representative.missing.get("range_deg")
    return f"No range: {why}." if why and group.leading_range_deg is None else None


def prescribed(prescription: Prescription | None) -> str:
    if not prescription:
        return "No prescription"
    sets, repetitions = prescription.sets, prescription.repetitions
    amount = [sets and counted(sets, "set"), repetitions and counted(repetitions, "repetition")]
    return joined(
        [
            " of ".join(part for part in amount if part),
            f"at least {degrees(least)}" if (least := prescription.least_range_deg) else None,
            f"hold {prescription.hold_s:g} s" if prescription.hold_s else None,
            f"{prescription.tempo_s:g} s up and down" if prescription.tempo_s else None,
        ]
    )


def contents(recording: Recording) -> str:
    sensors = recording.sensors
    has_gyroscope = any(sensor.gyr is not None for sensor in sensors.values())
    return joined(
        [
            length(recording.duration_s),
            counted(len(sensors), "sensor") + f" ({', '.join(sensors)})" * (len(sensors) > 1),
            f"{recording.rate_hz:.4g} Hz",
            "with gyroscope" if has_gyroscope else "no gyroscope",
            counted(len(recording.gaps), "gap") if recording.gaps else None,
        ]
    )
