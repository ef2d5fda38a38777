"""The review page: one visit as its list of exercises, of which one is open."""

import streamlit as st

from app.dashboard import markup, messages, navigation, steps, tab, widgets
from app.dashboard.actions import button, does
from app.dashboard.markup import Content, Html, tag
from app.dashboard.open_visit import OpenVisit, middle
from app.dashboard.views import details, exports, parts, placing
from app.dashboard.views.review import (
    accepting,
    advanced,
    exercise_list,
    notes,
    open_exercise,
    timeline,
)
from physio_motif.presentation import phrases, wording
from physio_motif.recording import warnings_in
from physio_motif.review import DamagedSignalError, WorkspaceError
from physio_motif.review.workspace.adding import PLACED


def show() -> None:
    here, session_id = tab.current(), navigation.number("session")
    if session_id is None:
        of_one = "patient" in st.query_params
        patient = navigation.patient("review") if of_one else None
        if of_one and not patient:
            return
        sessions = here.workspace.sessions(patient)
        if first := next((one for one in sessions if one.waiting), next(iter(sessions[-1:]), None)):
            navigation.go("review", session=first.id)
        navigation.nothing_yet()
        return
    try:
        session = here.workspace.session(session_id)
    except WorkspaceError as error:
        here.visit = here.last_session = None
        back = navigation.link("patients", "Go to the patients", "primary")
        delete = button("Delete it…", does(details.delete_damaged, session_id))
        ways = tag("div.bar", back, isinstance(error, DamagedSignalError) and delete)
        heading = tag("h1", "This visit cannot be opened")
        markup.show("refusal", tag("div.welcome", heading, tag("p", str(error)), ways))
        return
    visit = here.visit or OpenVisit(here, session_id, session)
    if here.visit is None:
        visit.from_query(st.query_params)
        sessions = here.workspace.sessions()
        visit.known_names = widgets.exercise_names(sessions, session.patient)
        visit.others_waiting = [one.id for one in sessions if one.waiting and one.id != session_id]
    visit.session, visit.labels = session, here.workspace.labels()
    here.visit = visit
    if exercise := visit.exercise:
        visit.seen_s.add(middle(exercise.executions[0]))
    with st.container(gap="xsmall"):
        markup.show("heading", _heading(visit), _notices(visit))
        timeline.show(visit)
        listed, opened = exercise_list.markup(visit), open_exercise.markup(visit)
        address = navigation.address("review", **visit.to_query())
        markup.show("exercises", tag("div.listed", listed, opened, data_address=address))
        timeline.send_trace(visit)
        markup.show("notes", notes.markup(visit))
        advanced.show(visit)


def _heading(visit: OpenVisit) -> Html:
    session = visit.session
    simulated = "simulated" if session.recording.simulated else None
    detail = [phrases.visit_title(session, session.recording.name), simulated]
    detail.insert(0, phrases.identity(session))
    undoing, redoing = session.undoable, session.redoable
    return parts.heading(
        session.patient,
        [wording.joined(detail), " · ", tag("b.headline", phrases.headline(session.summary))],
        button("Details", visit.does(details.edit_visit), "quiet"),
        exports.button("this visit", session=visit.id),
        button(
            "Undo",
            visit.does(steps.undo),
            enabled=bool(undoing),
            title=undoing and f"Take back: {undoing}",
            data_repeats=True,
        ),
        button(
            "Redo",
            visit.does(steps.redo),
            enabled=bool(redoing),
            title=redoing and f"Do again: {redoing}",
            data_repeats=True,
        ),
        _way_on(visit),
    )


def _way_on(visit: OpenVisit) -> Content:
    session = visit.session
    if session.acceptable(visit.seen):
        return button("Accept all…", visit.does(accepting.ask), "primary")
    if session.summary.waiting:
        rest = button("The rest is correct…", visit.does(accepting.ask))
        return [parts.status(session.summary), bool(accepting.unsuggested(visit)) and rest]
    if waiting := visit.others_waiting:
        words = f"Next visit ({len(waiting)} waiting)"
        onward = navigation.link("review", words, "primary", session=waiting[0])
    else:
        onward = navigation.link("progress", "See progress", "primary", session=visit.id)
    return [bool(session.executions) and parts.status(session.summary), onward]


def _notices(visit: OpenVisit) -> Content:
    session = visit.session
    warnings = [*map(messages.without_flags, session.recording.warnings)]
    warnings += warnings_in(session.analysis.notes)
    done = {step.text if step.action == "follow" else step.action for step in session.history}
    # A first visit has nothing to follow. It was moved here, or an earlier release added it.
    if session.visit == 1 and session.marks.placements and done & {PLACED, "place"} == {PLACED}:
        warnings.append(placing.TAKEN_OVER)
    notices = [parts.warnings(warnings)]
    if lost := phrases.losses(session):
        advice = "They are kept: undo, or analyse as before, to bring them back."
        # It is scrolled into view when it appears, since "Analyse again" is at the page's foot.
        said = tag("p.notice", " ".join([*lost, advice]), data_reveal=True, data_key=" ".join(lost))
        notices.append(said)
    if any(one.by_order for one in session.summary.exercises) and not session.recording.placements:
        place = button("Say where they are worn", visit.does(advanced.unfold, "sensors"))
        notices.append(tag("div.notice.bar", tag("span", placing.BY_ORDER), place))
    return notices
