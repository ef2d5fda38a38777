"""Small parts, made of Streamlit's widgets, that the pages share."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, NoReturn

import streamlit as st

from app.dashboard import messages, search, tab
from app.dashboard.markup import tag
from physio_motif import PhysioMotifError
from physio_motif.presentation import wording
from physio_motif.review import SessionSummary

MOST_NAMES_OFFERED = 4
EARLIEST = dt.date(1900, 1, 1)
SIDES = {"left": "Left", "right": "Right", "both": "Both"}


def text(content: str, style: str = "", *, element: str = "p") -> None:
    """Show text exactly as it is. `style` names classes of the style sheet."""
    st.html(tag(f"{element}.pm.{style}", content))


def bullets(lines: Sequence[str]) -> None:
    if lines:
        st.html(tag("ul.pm.soft", (tag("li", line) for line in lines)))


def row(key: str | None = None, **options: Any) -> Any:
    return st.container(key=key, horizontal=True, vertical_alignment="center", **options)


@contextmanager
def explained() -> Iterator[None]:
    """Show what the user can mend in place of what failed."""
    try:
        yield
    except PhysioMotifError as error:
        st.error(messages.literal(str(error)), icon=":material/error:")


def guarded(action: Callable[[], object]) -> Callable[[], None]:
    """A callback that reports a refusal as a passing message."""

    def run() -> None:
        try:
            action()
        except PhysioMotifError as error:
            tab.current().warn(str(error))

    return run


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


def name_input(
    label: str,
    known: Sequence[str],
    value: str | None,
    *,
    key: str,
    placeholder: str,
    remarks: Mapping[str, str] | None = None,
) -> str | None:
    """Type a name, or click one that is in use. `remarks` tell like names apart.

    A list that completes what is typed would file a new, shorter name under a known longer one.
    """
    st.session_state.setdefault(key, value or "")
    with st.container(gap="xsmall"):
        typed = st.text_input(
            label, key=key, placeholder=placeholder, live=True, autocomplete="off"
        ).strip()
        same = [name for name in known if name.casefold() == typed.casefold()]
        like = [name for name in known if search.matches(typed, name)]
        like = [*like, *get_close_matches(typed, known, cutoff=0.8)]
        chosen = typed if typed in same else next(iter(same), typed or None)
        if same:  # Only a namesake is still of interest, and has this name with a mark after it.
            like = [x for x in known if remarks and x != chosen and _plain(x) == _plain(same[0])]
        with row(f"names-{key}", gap="xsmall", wrap=bool(remarks)):
            if chosen:
                news = f"✓ Known {label.lower()}" if same else f"New {label.lower()}"
                remark = (remarks or {}).get(chosen)
                st.html(tag("span.pm.soft", wording.joined([news, remark])), width="content")
            for name in list(dict.fromkeys(like))[:MOST_NAMES_OFFERED]:
                st.button(
                    messages.literal(wording.joined([name, (remarks or {}).get(name)])),
                    key=f"{key}-{name}",
                    on_click=st.session_state.__setitem__,
                    args=(key, name),
                )
    return chosen


def _plain(name: str) -> str:
    return search.plain(name.partition(" (")[0])


def date_input(
    label: str, value: dt.date | None, *, key: str, latest: dt.date | None = None
) -> dt.date | None:
    """A sensor's clock may be set to any year, and the picker must still show it."""
    known = [value] if value else []
    last = max([latest or dt.date.today() + dt.timedelta(days=1), *known])
    st.session_state.setdefault(key, value)
    # Only a box whose default is empty can be emptied again.
    return st.date_input(label, None, min([EARLIEST, *known]), last, key=key, format="YYYY-MM-DD")


def search_input(label: str, placeholder: str, *, key: str) -> str:
    return st.text_input(
        label,
        key=key,
        placeholder=placeholder,
        icon=":material/search:",
        label_visibility="collapsed" if label == "Search" else "visible",
        autocomplete="off",
        live=True,
        width=320,
    ).strip()


def exercise_names(visits: Sequence[SessionSummary], first: str | None = None) -> list[str]:
    """The names in use: those of patient `first`, and then the latest."""
    ordered = sorted(visits, key=lambda visit: visit.patient == first)[::-1]
    return list(dict.fromkeys(one.name for visit in ordered for one in visit.exercises if one.name))


def close_dialog() -> NoReturn:
    tab.current().dialog = None
    st.rerun()
