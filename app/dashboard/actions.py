"""Clicks and keys in our own markup. They are carried out in the order in which they were made."""

import json
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from app.dashboard import markup
from app.dashboard.markup import Content, Html, tag
from app.dashboard.tab import Tab
from physio_motif import PhysioMotifError

Handler = TypeVar("Handler", bound=Callable[..., None])
MenuItem = tuple[str, str] | str
"""The words and the action of an entry, or a heading."""

SCRIPTS = ("keys.js", "fields.js", "actions.js")

_handlers: dict[str, Callable[..., None]] = {}


def action(handler: Handler) -> Handler:
    """Let the browser call a function with the tab and plain values.

    The function must not call Streamlit, which may end the run inside any of its calls.
    """
    _handlers[name_of(handler)] = handler
    return handler


def name_of(handler: Callable[..., None]) -> str:
    return f"{handler.__module__.rpartition('.')[2]}.{handler.__name__}"


def does(handler: Callable[..., None], *arguments: Any) -> str:
    """The value of a `data-do`, `data-press` or `data-save` attribute: see assets/actions.js."""
    return json.dumps([name_of(handler), *arguments])


def button(
    label: Content, doing: str, look: str = "", *, enabled: bool = True, **attributes: Any
) -> Html:
    """A button that cannot be used is only marked so, because a disabled one drops the focus."""
    unusable = None if enabled else "true"
    return tag(f"button.{look}", label, data_do=doing, aria_disabled=unusable, **attributes)


def menu(
    label: str, items: Sequence[MenuItem], look: str = "quiet", *, chosen: str | None = None
) -> Html:
    """A button that unfolds into named actions. The one named `chosen` is ticked."""
    buttons = (
        tag("p.soft", item)
        if isinstance(item, str)
        else button(*item, "chosen" * (item[0] == chosen))
        for item in items
    )
    return tag("details.menu", tag(f"summary.{look}", label), tag("div", buttons))


def carry_out(tab: Tab, name: str, *arguments: Any) -> None:
    _handlers[name](tab, *arguments)


def listen(tab: Tab) -> None:
    """Carry out what has arrived, and tell the browser how far we have got."""
    while tab.actions:
        tab.dialog = None
        try:
            carry_out(tab, *tab.actions.popleft())
        except PhysioMotifError as error:
            tab.warn(str(error))
    if tab.destination:
        tab.followed = (tab.received, tab.destination)
    listener = st.components.v2.component("actions", js="".join(map(markup.asset, SCRIPTS)))
    listener(
        key="actions",
        data={"page": tab.page_load, "received": tab.received},
        on_sent_change=lambda: _receive(tab, st.session_state.get("actions", {}).get("sent")),
    )


def _receive(tab: Tab, sent: dict[str, Any] | None) -> None:
    """`sent` is None if it came from a page that has been left. The browser then sends it again."""
    if sent and sent["page"] != tab.page_load:
        tab.page_load, tab.received, tab.followed = sent["page"], 0, None
    # Streamlit turns to the page that a message came from, so a late one would undo a link.
    if tab.followed and (not sent or sent["confirmed"] < tab.followed[0]):
        tab.destination = tab.followed[1]
    tab.followed = None
    for one in sent["actions"] if sent else ():
        if one["number"] > tab.received:
            tab.received = one["number"]
            tab.actions.append(one["action"])
