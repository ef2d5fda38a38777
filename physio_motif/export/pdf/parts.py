"""Blocks that both reports use."""

from collections.abc import Iterator
from dataclasses import replace

from physio_motif.export.pdf.blocks import Picture, Table, Text
from physio_motif.palette import INK
from physio_motif.presentation import phrases, svg
from physio_motif.presentation.chart import Chart
from physio_motif.presentation.wording import NO_VALUE
from physio_motif.review.session import Session

POINTS_PER_PIXEL = 0.59  # It turns the 11 pixels of a chart's text into layout.typ's 6.5 points.


def patient_heading(session: Session) -> Iterator[Text]:
    yield Text(session.patient, "title")
    if identity := phrases.identity(session):
        yield Text(identity, "subtitle")


def picture(chart: Chart, width: float, height: float) -> Picture:
    scale = POINTS_PER_PIXEL
    drawing = svg.draw(chart, width / scale, height / scale)
    labels = [one._replace(x=one.x * scale, y=one.y * scale) for one in drawing.labels]
    return Picture(drawing.without_text(INK), width, height, labels)


def without_empty_columns(table: Table) -> Table:
    kept = [
        at
        for at in range(len(table.header))
        if any(row[at] not in (NO_VALUE, "") for row in table.rows)
    ]
    return replace(
        table,
        header=[table.header[at] for at in kept],
        rows=[[row[at] for at in kept] for row in table.rows],
        shares=[table.shares[at] for at in kept],
        text_columns=sum(at < table.text_columns for at in kept),
    )
