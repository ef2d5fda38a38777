"""The patients page: who is waiting for review, and everyone else."""

from collections import defaultdict
from collections.abc import Sequence
from html import escape

import streamlit as st

from app.dashboard import formatting, launch, navigation, widgets
from app.dashboard.views import exports
from physio_motif.review import SessionSummary

ROWS_A_PAGE = 10
SEARCH_FROM = 8  # patients


def show() -> None:
    workspace = navigation.workspace()
    filling = navigation.in_demo() and launch.current().demo.progress is not None
    sessions = workspace.sessions()
    if not (sessions or filling):
        _welcome()
        return
    by_patient = defaultdict(list)
    for summary in sessions:
        by_patient[summary.patient].append(summary)
    with widgets.row():
        counts = (
            formatting.counted(len(by_patient), "patient"),
            formatting.counted(len(sessions), "session"),
        )
        widgets.title("Patients", formatting.joined(counts))
        wanted = ""
        if len(by_patient) >= SEARCH_FROM:
            wanted = st.text_input(
                "Search",
                placeholder="Search by name",
                icon=":material/search:",
                label_visibility="collapsed",
                width=260,
                live=True,
            )
        if not filling:
            exports.button(workspace, "the whole workspace")
    with st.container():
        if filling:
            _demo_progress(len(sessions))
        elif navigation.in_demo() and (problem := launch.current().demo.problem):
            st.error(formatting.literal(problem))
    names = [name for name in by_patient if wanted.strip().casefold() in name.casefold()]
    _waiting([one for one in sessions if one.waiting and one.patient in names])
    _everyone([by_patient[name] for name in sorted(names, key=str.casefold)])


def entry(heading: str, detail: str, status: str) -> None:
    """The words of one line of a list. `status` is HTML."""
    st.html(
        f'<div class="pm entry"><div><b>{escape(heading)}</b>'
        f'<span class="soft">{escape(detail)}</span></div>{status}</div>'
    )


def _waiting(sessions: Sequence[SessionSummary]) -> None:
    widgets.text(f"Waiting for review ({len(sessions)})", tag="h2")
    if not sessions:
        widgets.text("No session is waiting.", "soft")
    shown = widgets.paged(sessions, ROWS_A_PAGE, "Sessions", key="waiting")
    with st.container(gap="xsmall", key="waiting"):
        for one in shown:
            with widgets.row(f"entry-waiting-{one.id}", wrap=False):
                when = formatting.day(one.date) if one.date else one.name
                entry(
                    one.patient,
                    formatting.joined([formatting.exercise(one), when]),
                    widgets.status(one),
                )
                navigation.link(
                    "review", "Review", look="primary", key=f"s{one.id}", session=one.id
                )


def _everyone(patients: Sequence[Sequence[SessionSummary]]) -> None:
    widgets.text("All patients", tag="h2")
    shown = widgets.paged(patients, ROWS_A_PAGE, "Patients", key="everyone")
    with st.container(gap="xsmall", key="everyone"):
        for sessions in shown:
            last, waiting = sessions[-1], sum(one.waiting for one in sessions)
            detail = [
                formatting.counted(len(sessions), "session"),
                f"last on {formatting.day(last.date)}" if last.date else None,
                ", ".join(dict.fromkeys(one.exercise for one in sessions[::-1] if one.exercise)),
            ]
            status = f'<span class="chip waiting">{waiting} waiting</span>' if waiting else ""
            with widgets.row(f"entry-patient-{last.id}", wrap=False):
                entry(last.patient, formatting.joined(detail), status)
                navigation.link("progress", "Open", key=f"p{last.id}", session=last.id)


def _welcome() -> None:
    with st.container(key="welcome"):
        widgets.title(
            "Review a session in under a minute",
            "Add a recording from a patient's motion sensors. Every execution is found and "
            "grouped with those done alike, and you label each group with one click. "
            "Nothing leaves this computer.",
        )
        with widgets.row():
            icon = ":material/add_circle:"
            navigation.link(
                "add", "Add a recording", look="primary", key="add", icon=icon, demo=False
            )
            if not navigation.in_demo():
                navigation.link("patients", "Open the demo", key="demo", demo=True)
            elif st.button("Start the demo afresh"):
                launch.current().demo.reset()
                st.rerun()


@st.fragment(run_every=0.7)
def _demo_progress(shown: int) -> None:
    progress = launch.current().demo.progress
    if progress is None or len(navigation.workspace().sessions()) != shown:
        st.rerun()
    st.progress(progress[0], formatting.literal(progress[1]))
