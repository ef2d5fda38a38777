"""Where a tab is. All of it is in the address, so a link or a reload returns to the same place."""

from collections.abc import Callable
from typing import Any, Literal, NoReturn, TypeAlias

import streamlit as st

from app.dashboard import launch
from physio_motif.review import Workspace

PageName: TypeAlias = Literal["patients", "add", "review", "progress", "settings"]

TITLES: dict[PageName, tuple[str, str]] = {
    "patients": ("Patients", ":material/group:"),
    "add": ("Add a recording", ":material/add_circle:"),
    "review": ("Review", ":material/fact_check:"),
    "progress": ("Progress", ":material/trending_up:"),
    "settings": ("Settings", ":material/settings:"),
}


def in_demo() -> bool:
    return st.query_params.get("demo", str(int(launch.current().starts_in_demo))) == "1"


def workspace() -> Workspace:
    return launch.current().demo.workspace if in_demo() else launch.current().workspace


def session_id() -> int | None:
    """The session that the address names: 0, which none has, if that is no number."""
    text = st.query_params.get("session")
    if text is None:
        return None
    return int(text) if text.isdecimal() and len(text) < 19 else 0


def usual_session(name: PageName) -> int | None:
    """What Review or Progress shows when no session is named: the first waiting, the latest."""
    sessions = workspace().sessions()
    waiting = [one for one in sessions if one.waiting and name == "review"]
    return next((one.id for one in (*waiting, *reversed(sessions))), None)


def page(name: PageName, show: Callable[[], None] = lambda: None) -> Any:
    """Streamlit knows a page by its path, so a link needs no function to show."""
    # No icon: the browser would fetch it from another host, for its tab.
    return st.Page(show, title=TITLES[name][0], url_path=name, default=name == "patients")


def link(
    name: PageName,
    label: str,
    *,
    look: Literal["primary", "button", "plain"] = "button",
    key: str,
    icon: str = "",
    session: int | None = None,
    demo: bool | None = None,
) -> None:
    """A link that can be opened in another tab. `key` must be unique on the page."""
    with st.container(key=f"link-{look}-{key}", width="content"):
        st.page_link(page(name), label=label, icon=icon, query_params=_query(session, demo))


def go(name: PageName, *, session: int | None = None) -> NoReturn:
    st.switch_page(page(name), query_params=_query(session, None))


def _query(session: int | None, demo: bool | None) -> dict[str, str]:
    """Patients are named by one of their sessions, to keep names out of the browser's history."""
    demo = in_demo() if demo is None else demo
    query = {"session": str(session)} if session else {}
    if demo or launch.current().starts_in_demo:
        query["demo"] = str(int(demo))
    return query
