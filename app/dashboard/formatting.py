"""Figures and names in the therapist's words. Users' text stays text."""

import datetime as dt
import re
from collections.abc import Iterable

from data_loaders.errors import counted
from physio_motif import Recording
from physio_motif.review import Session, SessionSummary

NO_VALUE = "–"

# Streamlit makes arrows, dashes, emoji and links of these even when they are escaped.
_REWRITTEN = re.compile(
    r"(?<=[-<>~])(?=[-=>])|(?<=:)(?=[\w+-]+:|material/|//)|(?<=www)(?=\.)|(?<=\w)(?=@)", re.I
)
_WORD_JOINER = "\u2060"


def literal(text: str) -> str:
    """Markdown that shows as `text`, for the labels and messages that Streamlit renders."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", _REWRITTEN.sub(_WORD_JOINER, text))
    return escaped.replace("\n", "  \n")


def clock(time_s: float) -> str:
    """A moment in a recording, as 1:05."""
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes}:{seconds:02d}"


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


def joined(parts: Iterable[str | None]) -> str:
    return " · ".join(filter(None, parts))


def exercise(session: Session | SessionSummary) -> str:
    name = session.exercise or "Unnamed exercise"
    sides = {"left": ", left", "right": ", right", "both": ", both sides", None: ""}
    return name + sides[session.side]


def headline(summary: SessionSummary) -> str:
    if not summary.n_executions:
        return "No executions found"
    return (
        f"{counted(summary.n_executions, 'execution')} in {counted(summary.n_sets, 'set')}, "
        f"{summary.n_labelled:,} labelled"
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
