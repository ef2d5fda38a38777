"""What both reports say in the same words."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from physio_motif.export.pdf.blocks import Table, Text, isolated
from physio_motif.labelling.prescription import Prescription
from physio_motif.placement import measure_title
from physio_motif.review.session import Session

EMPTY = "–"


def number(value: float | None, decimals: int = 0, unit: str = "") -> str:
    return EMPTY if value is None else f"{value:z.{decimals}f}{unit}"


def percent(share: float | None) -> str:
    return number(share and 100 * share, unit="%")


def out_of(count: int, prescribed: int | None) -> str:
    return f"{count} of {prescribed}" if prescribed else str(count)


def measure_name(measure: str) -> str:
    """A measure's title. A sensor's name is a user's text."""
    return isolated(measure_title(measure))


def dotted(parts: Iterable[object]) -> str:
    """The parts that are not empty, on one line."""
    return " · ".join(str(part) for part in parts if part)


def without_empty_columns(table: Table) -> Table:
    kept = [at for at in range(len(table.header)) if any(row[at] != EMPTY for row in table.rows)]
    return replace(
        table,
        header=[table.header[at] for at in kept],
        rows=[[row[at] for at in kept] for row in table.rows],
        shares=[table.shares[at] for at in kept],
        text_columns=sum(at < table.text_columns for at in kept),
    )


def range_text(measure: str, range_deg: float) -> str:
    return f"{measure_name(measure)}\N{NO-BREAK SPACE}{range_deg:.0f}°"


def patient_heading(session: Session) -> Iterator[Text]:
    yield Text(session.patient, "title")
    record = session.record_number and f"Record number {isolated(session.record_number)}"
    if line := dotted([record, session.birth_date and f"Born {session.birth_date}"]):
        yield Text(line, "subtitle")


def prescription_text(prescription: Prescription) -> str:
    repetitions, sets = prescription.repetitions, prescription.sets
    parts = (
        sets and (f"{sets} × {repetitions}" if repetitions else f"sets: {sets}"),
        repetitions and not sets and f"{repetitions} repetitions",
        prescription.least_range_deg and f"at least {prescription.least_range_deg:.0f}°",
        prescription.hold_s and f"hold {prescription.hold_s:g} s",
        prescription.tempo_s and f"up and down in {prescription.tempo_s:g} s",
    )
    return f"Prescribed: {', '.join(part for part in parts if part)}."
