"""Small parts that the pages share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any, TypeVar

import streamlit as st

from app.dashboard import words
from physio_motif import PhysioMotifError
from physio_motif._types import Progress
from physio_motif.review import SessionSummary

Item = TypeVar("Item")

SIDES = {"left": "Left", "right": "Right", "both": "Both"}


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
        st.toast(words.literal(message), icon=icon, duration=duration)


@contextmanager
def explained() -> Iterator[None]:
    """Show what the user can mend in place of what failed."""
    try:
        yield
    except PhysioMotifError as error:
        st.error(words.literal(str(error)), icon=":material/error:")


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
        format_func=words.literal,
        key=key,
        on_click=lambda: actions[st.session_state[key]](),
        **options,
    )


def stored(key: str, value: Any, save: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows a stored value, and saves each change at once.

    The widget follows the store when that changes by an undo or in another tab.
    """
    seen = f"{key}-stored"
    if key not in st.session_state or st.session_state.get(seen) != value:
        st.session_state[key] = st.session_state[seen] = value

    def change() -> None:
        new = st.session_state[seen] = st.session_state[key]
        save(new)

    return {"key": key, "on_change": guarded(change)}


def progress_bar(prefix: str = "") -> Progress:
    bar = st.progress(0.0, words.literal(f"{prefix}Starting"))

    def report(share: float, step: str) -> None:
        bar.progress(min(max(share, 0.0), 1.0), words.literal(prefix + step))

    return report


def some(
    items: Sequence[Item], at_first: int, key: str
) -> tuple[Sequence[Item], Callable[[], None]]:
    """The first of many items, which keeps a page quick, and a button that shows more."""
    shown = st.session_state.get(f"{key}-shown", at_first)

    def button() -> None:
        if len(items) > shown:
            st.button(
                f"Show more ({len(items) - shown} left)",
                key=f"{key}-more",
                icon=":material/expand_more:",
                on_click=st.session_state.update,
                args=({f"{key}-shown": shown + at_first},),
            )

    return items[:shown], button


def name_input(
    label: str, known: Sequence[str], value: str | None, *, key: str, placeholder: str
) -> str | None:
    """Pick a name that is in use, or type a new one."""
    options = list(dict.fromkeys(filter(None, [*known, value])))
    if not set(options) - {value}:
        return st.text_input(label, value or "", key=key, placeholder=placeholder).strip() or None
    return st.selectbox(
        label,
        options,
        index=options.index(value) if value else None,
        key=key,
        placeholder=placeholder,
        accept_new_options=True,
        filter_mode="contains",
    )


def side_input(value: str | None, *, key: str) -> str | None:
    return st.segmented_control("Side", list(SIDES), default=value, format_func=SIDES.get, key=key)  # type: ignore[arg-type]
