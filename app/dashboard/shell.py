"""The frame around every page: style, navigation and errors."""

import logging
from collections.abc import Callable
from pathlib import Path

import streamlit as st

from app.dashboard import place, widgets
from app.dashboard.views import adding, patients, progress, review, settings
from physio_motif import __version__

ASSETS = Path(__file__).with_name("assets")
VIEWS: dict[place.PageName, Callable[[], None]] = {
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
    icon = (ASSETS / "icon.svg").read_text(encoding="utf-8")
    pages = {name: place.page(name, view) for name, view in VIEWS.items()}
    page = st.navigation(list(pages.values()), position="hidden")
    st.set_page_config(
        f"{page.title} · physio-motif", icon, layout="wide", menu_items={"About": ABOUT}
    )
    st.html(ASSETS / "style.css")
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
        for name, (label, icon) in place.TITLES.items():
            session = place.session_id() if name in ("review", "progress") else None
            key = f"here-{name}" if name == present else f"to-{name}"
            place.link(name, label, look="plain", key=key, icon=icon, session=session)
        if place.in_demo():
            with widgets.row("demo", width="content", gap="xsmall"):
                st.html(
                    '<span class="pm chip waiting">Demo: simulated data</span>', width="content"
                )
                place.link("patients", "Leave", look="plain", key="leave", demo=False)
