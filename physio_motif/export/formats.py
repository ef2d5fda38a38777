"""The export formats: what each is called, and what writes it."""

from dataclasses import dataclass
from pathlib import Path

from physio_motif.errors import InvalidValueError

_MIME = {
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".pdf": "application/pdf",
    ".zip": "application/zip",
}


@dataclass(frozen=True)
class Format:
    title: str
    description: str
    download_name: str
    writer: str
    """Its module and function, imported when needed. One for a zip gives `Files`."""
    folder: bool = False
    """Whether its files may also be written as a folder."""

    @property
    def suffix(self) -> str:
        return Path(self.download_name).suffix

    @property
    def mime(self) -> str:
        return _MIME[self.suffix]


FORMATS = {
    "pdf": Format(
        "Report (PDF)",
        "Each visit with its exercises, for the patient's record.",
        "report.pdf",
        "pdf.visit:write_report",
    ),
    "xlsx": Format(
        "Excel workbook",
        "Executions, sets, exercises and sessions, a sheet each.",
        "tables.xlsx",
        "spreadsheets:write_workbook",
    ),
    "csv": Format(
        "Executions (CSV)",
        "One row per execution, with its label and measures.",
        "executions.csv",
        "spreadsheets:write_executions",
    ),
    "sets": Format(
        "Sets (CSV)",
        "One row per set, with its label and typical measures.",
        "sets.csv",
        "spreadsheets:write_sets",
    ),
    "samples": Format(
        "Labelled signal",
        "The signal with a label per sample, for training models.",
        "samples.zip",
        "training:sample_files",
        folder=True,
    ),
    "intervals": Format(
        "Intervals",
        "Each execution as start, end and type, counted in samples.",
        "intervals.zip",
        "training:interval_files",
        folder=True,
    ),
    "bids": Format(
        "BIDS-Motion data set",
        "The signal and its executions in the layout that research archives take.",
        "bids.zip",
        "bids:bids_files",
        folder=True,
    ),
    "bundle": Format(
        "Session bundle",
        "Everything, to import into another workspace.",
        "bundle.zip",
        "bundle:bundle_files",
    ),
    "progress": Format(
        "Progress report (PDF)",
        "Each exercise over the visits on one or two pages, for the patient or a doctor.",
        "progress.pdf",
        "pdf.progress:write_progress",
    ),
    "exercises": Format(
        "Exercises (CSV)",
        "One row per exercise of each visit, with its count, ranges and targets.",
        "exercises.csv",
        "spreadsheets:write_exercises",
    ),
    "sides": Format(
        "Left against right (CSV)",
        "One row per joint that was measured on both sides in an exercise.",
        "sides.csv",
        "spreadsheets:write_sides",
    ),
}


def find_format(name: str) -> Format:
    if name not in FORMATS:
        raise InvalidValueError(f"There is no format {name!r}. The formats: {', '.join(FORMATS)}.")
    return FORMATS[name]


def format_for(path: Path, name: str | None) -> Format:
    """The named format, or else the one that the path's ending stands for."""
    ending = path.suffix.lower()
    if name is None:
        if ending not in (".csv", ".xlsx", ".pdf"):
            raise InvalidValueError(
                f"The name {path} does not tell the format. "
                f"Give one with --format: {', '.join(FORMATS)}."
            )
        name = ending[1:]
    chosen = find_format(name)
    if ending in _MIME and ending != chosen.suffix:
        raise InvalidValueError(
            f"The format {name} cannot be written as {path}. End the name in {chosen.suffix}."
        )
    return chosen
