"""The frame around every page: style, navigation, running work, dialogs and errors."""

import logging
from collections.abc import Callable

import streamlit as st

from app.dashboard import actions, launch, markup, messages, navigation, tab, widgets
from app.dashboard.markup import tag
from app.dashboard.tab import Tab
from app.dashboard.views import adding, job_tray, patients, programme, progress, review, settings
from physio_motif import __version__
from physio_motif.presentation import svg

VIEWS: dict[navigation.PageName, Callable[[], None]] = {
    "patients": patients.show,
    "add": adding.show,
    "review": review.show,
    "programme": programme.show,
    "progress": progress.show,
    "settings": settings.show,
}
STYLE_SHEETS = ("streamlit.css", "style.css", "review.css", "pictures.css")
ABOUT = (
    f"**physio-motif {__version__}** finds and groups exercise executions in sensor recordings. "
    "It supports a clinician's judgement, and is not a medical device."
)
FAILED = (
    "This page could not be shown. All that you did before is saved. Reload the page; "
    "if that does not help, report the text in the window that started the dashboard."
)


def show() -> None:
    pages = [navigation.page(name, view) for name, view in VIEWS.items()]
    page = st.navigation(pages, position="hidden")
    icon, title = markup.asset("icon.svg"), f"{page.title} · physio-motif"
    st.set_page_config(title, icon, layout="wide", menu_items={"About": ABOUT})
    st.html(f"<style>{svg.style_sheet()}{''.join(map(markup.asset, STYLE_SHEETS))}</style>")
    name = page.url_path or "patients"
    here = _arrive(name)
    try:
        with st.container(gap=None):
            actions.listen(here)
            if destination := here.destination:
                here.destination = None
                st.switch_page(navigation.page(destination[0]), query_params=destination[1])
            _navigation(here, name)
            job_tray.show(here, adding=name == "add")
        with widgets.explained():
            page.run()
        if here.dialog:
            _dialog(here, here.dialog)
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error(FAILED)
    while here.messages:
        text, is_warning = here.messages[0]
        icon, duration = ("error", "long") if is_warning else ("check", "short")
        st.toast(messages.literal(text), icon=f":material/{icon}:", duration=duration)  # type: ignore[arg-type]
        here.messages.pop(0)


def _arrive(name: str) -> Tab:
    """Forget what belongs to the place that the tab has left, also by the browser's Back button."""
    here, in_demo, session = tab.current(), navigation.in_demo(), navigation.number("session")
    if in_demo != here.in_demo:
        here.in_demo, here.last_session, here.last_patient, here.visit = in_demo, None, None, None
    patient = st.query_params.get("patient")
    # A restore makes every place new.
    place = (name, session, patient, launch.current().notice_restore())
    if place != st.session_state.get("place"):
        here.dialog = here.dropped = here.sensor = here.visit = here.awaited = None
        st.session_state["place"] = place
    if session or patient:
        here.last_session, here.last_patient = session, patient
    return here


def _navigation(here: Tab, present: str) -> None:
    links = [
        navigation.link(
            name,
            title,
            "quiet.here" if name == present else "quiet",
            **(navigation.whose(here) if name in navigation.OF_A_PATIENT else {}),
        )
        for name, title in navigation.TITLES.items()
    ]
    demo = here.in_demo and tag(
        "span.demo",
        tag("span.chip.waiting", "Demo: simulated data"),
        navigation.link("patients", "Leave", "quiet", demo=False),
    )
    markup.show("navigation", tag("nav", tag("span.brand", "physio-motif"), links, demo))


def _dialog(here: Tab, dialog: tab.Dialog) -> None:
    def close() -> None:
        here.dialog = None

    @st.dialog(messages.literal(dialog.title), width="medium", on_dismiss=close)
    def body() -> None:
        with widgets.explained():
            dialog.body()

    body()
