"""Small parts, made of Streamlit's widgets, that the pages share."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, NoReturn

import streamlit as st

from app.dashboard import dates, messages, search, tab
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
    """A box for a typed date. It gives None only if it is empty.

    Any other text that is no allowed date raises a PhysioMotifError, so that no button below the
    box can save. Give the boxes below it a key, and they come back as they were.
    """
    state, kept = st.session_state, f"{key}-kept"
    if key not in state:
        state[key] = dates.in_words(value) if value else ""
        state.pop(kept, None)
    with st.container(gap="xxsmall"):
        typed = st.text_input(
            label, key=key, placeholder="Day.month.year", live="700ms", autocomplete="off"
        ).strip()
        date = dates.read(typed)
        # The given date is always allowed, since a sensor's clock may be set to any year.
        fault = _fault_of(date, latest) if typed and (date is None or date != value) else None
        # The line is never empty, so that the buttons do not move from under a click.
        reading = f"{date:%a} {dates.in_words(date)}" if date else "No date"
        text(fault or reading, "soft.refused" if fault else "soft")
    if fault:
        # Streamlit forgets the boxes that a run does not reach. A button's state cannot be set.
        boxes = {name: one for name, one in state.items() if type(one) in (str, int, float)}
        state[kept] = state.get(kept, {}) | boxes
        raise PhysioMotifError("Correct the date to go on.")
    for name, one in state.pop(kept, {}).items():
        state.setdefault(name, one)
    return date


def _fault_of(date: dt.date | None, latest: dt.date | None) -> str | None:
    if date is None:
        return "This is no date. Type it as 17.3.1961 or 17 Mar 1961."
    if date < EARLIEST:
        return f"{dates.in_words(date)} is too early. Check the year."
    if date > (latest or dt.date.today() + dt.timedelta(days=1)):
        return f"{dates.in_words(date)} is too late. Check the month and the year."
    return None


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
