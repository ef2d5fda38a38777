"""What importing bundles would do, and the question of who each of their patients is."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from app.dashboard import widgets
from app.dashboard.tab import Tab
from physio_motif.export.bundle import Bundle
from physio_motif.presentation import phrases
from physio_motif.presentation.arrivals import effects
from physio_motif.review import Patient
from physio_motif.review.workspace.receiving import Visitor

NEW_RECORD = "A new record"


def show(
    here: Tab, files: Sequence[Any], scope: str
) -> tuple[list[Bundle], dict[Visitor, Patient | None]]:
    """Returns the bundles, and the patients of whom the user said otherwise than was proposed."""
    if here.dropped is None or here.dropped[0] != scope:
        with st.spinner("Reading"):
            here.dropped = (scope, [Bundle(one.getvalue(), one.name) for one in files])
    bundles: list[Bundle] = here.dropped[1]
    widgets.text("These are visits from another workspace, with their labels and history.")
    workspace, said = here.workspace, {}
    records = {NEW_RECORD: None} | {phrases.named(x): x for x in workspace.patient_records()}
    for at, visitor in enumerate(one for bundle in bundles for one in bundle.visitors):
        arrival = workspace.arrival(visitor)
        with st.container(border=True, gap="xsmall", width=760, key=f"arrival-{at}"):
            widgets.text(phrases.named(visitor.patient), "strong")
            usual = phrases.named(arrival.into) if arrival.into else NEW_RECORD
            titles = list(dict.fromkeys([usual, *records]))
            if (title := st.selectbox("Add to", titles, key=f"{scope}-{at}")) != usual:
                said[visitor] = records[title]
                arrival = workspace.arrival_as(visitor, records[title])
            widgets.bullets(effects(arrival))
    return bundles, said
