"""What the dashboard remembers of one browser tab between two clicks."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import streamlit as st

from app.dashboard import launch
from app.dashboard.jobs import Job, Jobs
from physio_motif.review import Workspace

if TYPE_CHECKING:
    from app.dashboard.open_visit import OpenVisit


class Dialog(NamedTuple):
    title: str
    body: Callable[[], None]


class Message(NamedTuple):
    text: str
    is_warning: bool


@dataclass
class Tab:
    """A plain object, because Streamlit may end a run at any use of its own session state."""

    in_demo: bool = False
    visit: "OpenVisit | None" = None
    """The visit as this tab last showed or changed it."""
    last_session: int | None = None
    last_patient: str | None = None
    """One of these two says where Review, Programme and Progress lead."""
    destination: tuple[str, dict[str, str]] | None = None
    """The page and the query that a link has asked for."""
    followed: tuple[int, tuple[str, dict[str, str]]] | None = None
    """The last link's action number and destination, until the browser is known to be there."""
    dialog: Dialog | None = None
    messages: list[Message] = field(default_factory=list)
    awaited: Job | None = None
    """The job whose result this tab turns to, unless the user has gone elsewhere by then."""
    dropped: Any = None
    """What was read from the files on the page that adds recordings."""
    sensor: str | None = None
    """The sensor that a click on the body picture places."""
    actions: deque[list[Any]] = field(default_factory=deque)
    page_load: str = ""
    received: int = 0
    """The number of the last action that came from this load of the page."""

    @property
    def workspace(self) -> Workspace:
        return launch.current().demo.workspace if self.in_demo else launch.current().workspace

    @property
    def jobs(self) -> Jobs:
        return launch.current().demo.jobs if self.in_demo else launch.current().jobs

    def tell(self, text: str) -> None:
        """Show a passing message, also if the page changes first."""
        self.messages.append(Message(text, is_warning=False))

    def warn(self, text: str) -> None:
        self.messages.append(Message(text, is_warning=True))


def current() -> Tab:
    tab: Tab = st.session_state.setdefault("tab", Tab())
    return tab
