"""The frame around every page: style, navigation and errors."""

import logging
from collections.abc import Callable
from contextlib import suppress

import streamlit as st

from app.dashboard import navigation, widgets
from app.dashboard.views import adding, patients, progress, review, settings
from physio_motif import PhysioMotifError, __version__

VIEWS: dict[navigation.PageName, Callable[[], None]] = {
    "patients": patients.show,
    "add": adding.show,
    "review": review.show,
    "progress": progress.show,
    "settings": settings.show,
}
ABOUT = (
    f"**physio-motif {__version__}** finds and groups exercise executions in sensor recordings. "
    "It is not a medical device. A range is the tilt of a sensor, not a joint angle."
)


def show() -> None:
    icon = widgets.asset("icon.svg")
    pages = {name: navigation.page(name, view) for name, view in VIEWS.items()}
    page = st.navigation(list(pages.values()), position="hidden")
    st.set_page_config(
        f"{page.title} · physio-motif", icon, layout="wide", menu_items={"About": ABOUT}
    )
    st.html(f"<style>{widgets.asset('style.css')}</style>")
    _navigation(page.url_path or "patients")
    try:
        with widgets.explained():
            page.run()
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error(
            "This page could not be shown. All that you did before is saved. Reload the page; "
            "if that does not help, report the text in the window that started the dashboard."
        )
    widgets.show_messages()


def _navigation(present: str) -> None:
    with widgets.row("navigation", gap="xsmall"):
        st.html('<span class="pm brand">physio-motif</span>', width="content")
        for name, (label, icon) in navigation.TITLES.items():
            session = None
            if name in ("review", "progress"):
                with suppress(PhysioMotifError):  # the page itself will say what is wrong
                    session = navigation.session_id() or navigation.usual_session(name)
            key = f"here-{name}" if name == present else f"to-{name}"
            navigation.link(name, label, look="plain", key=key, icon=icon, session=session)
        if navigation.in_demo():
            with widgets.row("demo", width="content", gap="xsmall"):
                st.html(
                    '<span class="pm chip waiting">Demo: simulated data</span>', width="content"
                )
                navigation.link("patients", "Leave", look="plain", key="leave", demo=False)
