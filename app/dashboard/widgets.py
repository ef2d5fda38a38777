"""Small parts that the pages share."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st

from app.dashboard import formatting
from physio_motif import PhysioMotifError
from physio_motif._runtime.types import Progress
from physio_motif.review import SessionSummary

Item = TypeVar("Item")

MOST_NAMES_OFFERED = 4
SIDES = {"left": "Left", "right": "Right", "both": "Both"}


@cache
def asset(name: str) -> str:
    return (Path(__file__).with_name("assets") / name).read_text(encoding="utf-8")


def text(content: str, style: str = "", *, tag: str = "p") -> None:
    """Show text exactly as it is. `style` names classes of the style sheet."""
    st.html(f'<{tag} class="pm {style}">{escape(content)}</{tag}>')


def title(heading: str, detail: str = "") -> None:
    st.html(f'<header class="pm"><h1>{escape(heading)}</h1><p>{escape(detail)}</p></header>')


def bullets(lines: Sequence[str]) -> None:
    if lines:
        items = "".join(f"<li>{escape(line)}</li>" for line in lines)
        st.html(f'<ul class="pm soft">{items}</ul>')


def row(key: str | None = None, **options: Any) -> Any:
    return st.container(key=key, horizontal=True, vertical_alignment="center", **options)


def status(summary: SessionSummary) -> str:
    """HTML for how far a session's review is."""
    if summary.waiting:
        left = summary.n_executions - summary.n_labelled
        return f'<span class="chip waiting">{left:,} to label</span>'
    if not summary.n_executions:
        return '<span class="chip">No executions</span>'
    return '<span class="chip done">✓ Reviewed</span>'


def tell(message: str) -> None:
    """Show a passing message, also if the page changes first."""
    st.session_state.setdefault("messages", []).append((message, ":material/check:", "short"))


def warn(message: str) -> None:
    st.session_state.setdefault("messages", []).append((message, ":material/error:", "long"))


def show_messages() -> None:
    for message, icon, duration in st.session_state.pop("messages", []):
        st.toast(formatting.literal(message), icon=icon, duration=duration)


@contextmanager
def explained() -> Iterator[None]:
    """Show what the user can mend in place of what failed."""
    try:
        yield
    except PhysioMotifError as error:
        st.error(formatting.literal(str(error)), icon=":material/error:")


def guarded(action: Callable[[], object]) -> Callable[[], None]:
    """A callback that reports a refusal as a passing message."""

    def run() -> None:
        try:
            action()
        except PhysioMotifError as error:
            warn(str(error))

    return run


def menu(
    label: str, actions: Mapping[str, Callable[[], None]], *, key: str, **options: Any
) -> None:
    """A button that unfolds into named actions."""
    st.menu_button(
        label,
        list(actions),
        format_func=formatting.literal,
        key=key,
        on_click=lambda: actions[st.session_state[key]](),
        **options,
    )


def stored(key: str, value: Any, save: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows a stored value, and saves each change at once.

    The widget follows the store when that changes by an undo or in another tab. Give it the value
    as its default too, where it can be: one that the browser draws late shows that.
    """
    seen = f"{key}-stored"
    if key not in st.session_state or st.session_state.get(seen) != value:
        st.session_state[key] = st.session_state[seen] = value

    def change() -> None:
        new = st.session_state[seen] = st.session_state[key]
        save(new)

    return {"key": key, "on_change": guarded(change)}


def progress_bar(prefix: str = "") -> Progress:
    bar = st.progress(0.0, formatting.literal(f"{prefix}Starting"))

    def report(share: float, step: str) -> None:
        bar.progress(min(max(share, 0.0), 1.0), formatting.literal(prefix + step))

    return report


def paged(items: Sequence[Item], size: int, noun: str, *, key: str) -> Sequence[Item]:
    """One page of many items, which keeps each click quick, under buttons for the other pages."""
    pages = math.ceil(len(items) / size)
    if pages < 2:
        return items
    with row():
        first = size * (st.pagination(pages, key=f"{key}-of-{pages}") - 1)
        text(f"{noun} {first + 1} to {min(first + size, len(items))} of {len(items)}", "soft")
    return items[first : first + size]


def name_input(
    label: str, known: Sequence[str], value: str | None, *, key: str, placeholder: str
) -> str | None:
    """Type a name, or click one that is in use.

    A list that completes what is typed would file a new, shorter name under a known longer one.
    """
    st.session_state.setdefault(key, value or "")
    with st.container(gap="xsmall"):
        typed = st.text_input(
            label, key=key, placeholder=placeholder, live=True, autocomplete="off"
        ).strip()
        same = [name for name in known if name.casefold() == typed.casefold()]
        like = [name for name in known if typed.casefold() in name.casefold()]
        like = [*like, *get_close_matches(typed, known, cutoff=0.8)]
        with row(f"names-{key}", gap="xsmall", wrap=False):
            if typed:
                news = f"✓ Known {label.lower()}" if same else f"New {label.lower()}"
                st.html(f'<span class="pm soft">{news}</span>', width="content")
            for name in [] if same else list(dict.fromkeys(like))[:MOST_NAMES_OFFERED]:
                st.button(
                    formatting.literal(name),
                    key=f"{key}-{name}",
                    on_click=st.session_state.__setitem__,
                    args=(key, name),
                )
    return typed if typed in same else next(iter(same), typed or None)


def side_input(value: str | None, *, key: str) -> str | None:
    return st.segmented_control("Side", list(SIDES), default=value, format_func=SIDES.get, key=key)  # type: ignore[arg-type]
