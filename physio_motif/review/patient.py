"""Patient: a name, and what tells namesakes apart."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from physio_motif.review.marks import LONGEST_NAME, checked_date, checked_name, checked_patient


@dataclass(frozen=True)
class Patient:
    """A patient. No two of a workspace have the same `name`: a namesake is "Name (4711)"."""

    name: str
    record_number: str | None = None
    birth_date: dt.date | None = None
    id: str | None = field(default=None, compare=False, repr=False)
    """Internal. It stays through every change of name, and goes with their bundles."""

    def __post_init__(self) -> None:
        number = self.record_number
        text = str(number) if type(number) is int else "" if number is None else number
        checked = {
            "name": checked_patient(self.name),
            "record_number": checked_name(text, "A record number", may_be_empty=True) or None,
            "birth_date": checked_date(self.birth_date, "birth_date"),
        }
        for key, value in checked.items():
            object.__setattr__(self, key, value)


def identifiers(patient: Patient) -> list[str]:
    return [str(value) for value in (patient.record_number, patient.birth_date) if value]


def agreements(one: Patient, other: Patient) -> list[bool]:
    """Whether they agree, for each of record number and birth date that both have."""
    pairs = [(one.record_number, other.record_number), (one.birth_date, other.birth_date)]
    return [
        str(ours).casefold() == str(theirs).casefold() for ours, theirs in pairs if ours and theirs
    ]


def plain_name(patient: Patient) -> str:
    """The name without what `distinct_names` may have added."""
    for identifier in identifiers(patient):
        if patient.name.endswith(suffix := f" ({identifier})"):
            return patient.name.removesuffix(suffix)
    return patient.name


def distinct_names(patient: Patient) -> Iterator[str]:
    """The patient's name, then ever more names that would tell them from a namesake."""
    yield patient.name
    for identifier in identifiers(patient):
        if len(name := f"{patient.name} ({identifier})") <= LONGEST_NAME:
            yield name
    for number in count(2):
        suffix = f" ({number})"
        yield patient.name[: LONGEST_NAME - len(suffix)].rstrip() + suffix
