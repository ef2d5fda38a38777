"""Labelled data for training models: a label per sample, or a list of intervals."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count

import numpy as np

from physio_motif.export import columns
from physio_motif.export.delimited import csv_file, csv_line, encoded
from physio_motif.export.files import Files, safe_name
from physio_motif.export.rows import session_row
from physio_motif.export.selection import Selection
from physio_motif.export.signals import channels, sample_lines, segment
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST
from physio_motif.review.session import Session

INDEX = ("file", *columns.ABOUT, "rate_hz", "simulated", "exercises")
SAMPLE_LABELS = ("execution", "set", "label", "exercise_number", "exercise", "other_movement")
UNITS = {"acc": "m_s2", "gyr": "deg_s"}
TYPES = {None: -1, CORRECT: 0, TOO_FAST: 1, LOW_RANGE: 2}
"""0 to 2 are those of the Physical Therapy Exercises data set. A clinic's own labels follow."""


def sample_files(selection: Selection) -> Files:
    return _file_per_session(selection, _samples)


def interval_files(selection: Selection) -> Files:
    types = dict(TYPES)

    def intervals(session: Session) -> Iterator[bytes]:
        # With one exercise, the file has exactly the form of the data set's annotations.
        width = 4 if len(session.exercises) > 1 else 3
        yield encoded(csv_line(("start", "end", "type", "exercise_number")[:width]))
        for one in session.executions:
            if one.counted:
                bounds = segment(session.recording, one.span)
                kind = types.setdefault(one.label, max(types.values()) + 1)
                yield encoded(csv_line((*bounds, kind, one.exercise_number)[:width]))

    yield from _file_per_session(selection, intervals)
    rows = ({"type": kind, "label": label} for label, kind in types.items())
    yield "types.csv", csv_file(("type", "label"), rows)


def _file_per_session(selection: Selection, content: Callable[[Session], Iterable[bytes]]) -> Files:
    index = []
    for session in selection.sessions():
        name = f"{safe_name(session.recording.name)}_session{session.id}.csv"
        index.append(session_row(session) | {"file": name})
        yield name, content(session)
    yield "index.csv", csv_file(INDEX, index)


def _samples(session: Session) -> Iterator[bytes]:
    recording = session.recording
    names = [f"{c.sensor}_{c.quantity}_{c.axis}_{UNITS[c.quantity]}" for c in channels(recording)]
    yield from csv_file(("time_s", *names, *SAMPLE_LABELS), ())

    blank = [None] * (len(SAMPLE_LABELS) - 1)
    endings = [csv_line((*blank, False)), csv_line((*blank, True))]
    ending_at = np.zeros(recording.n_samples, np.int32)
    for span in session.other_movement:
        ending_at[slice(*segment(recording, span))] = 1
    for number, one in enumerate(session.executions, 1):
        ending_at[slice(*segment(recording, one.span))] = len(endings)
        cells = (number, one.set_name, one.label, one.exercise_number, one.exercise, False)
        endings.append(csv_line(cells))
    samples = count()
    for lines in sample_lines(recording, ",", ""):
        yield encoded(
            "".join(
                f"{sample / recording.rate_hz:.6f},{line},{endings[ending_at[sample]]}"
                for line, sample in zip(lines, samples, strict=False)
            )
        )
