"""One card for each set: its pictures, its figures, its suggestion and its labels."""

from collections.abc import Callable, Sequence
from html import escape

import streamlit as st

from app.dashboard import formatting, pictures, widgets
from app.dashboard.open_session import OpenSession, sign
from physio_motif import ExecutionSet
from physio_motif.measures.sets import typical
from physio_motif.palette import set_colour

CARDS_A_PAGE = 6


def show(opened: OpenSession) -> None:
    groups = widgets.paged(opened.session.sets, CARDS_A_PAGE, "Sets", key=f"{opened.scope}-cards")
    with st.container(key="cards"):
        for group in groups:
            with st.container(border=True, key=f"card-{group.name}", gap="xsmall"):
                _card(opened, group)


def badge(set_name: str) -> str:
    return f'<span class="badge" style="--set:{set_colour(set_name)}">{escape(set_name)}</span>'


def label_chip(label: str | None) -> str:
    if label is None:
        return '<span class="chip waiting">No label yet</span>'
    return f'<span class="chip done">{sign(label)} {escape(label)}</span>'


def figures(pairs: Sequence[tuple[str, str]]) -> str:
    cells = "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in pairs)
    return f'<dl class="figures">{cells}</dl>'


def _card(opened: OpenSession, group: ExecutionSet) -> None:
    label, summary = opened.session.set_labels.get(group.name), group.summary
    with widgets.row(wrap=False, gap="xsmall"):
        st.html(
            f'<div class="pm card-head">{badge(group.name)}<h2>Set {escape(group.name)}</h2>'
            f"{label_chip(label)}</div>"
        )
        _menu(opened, group, label)
    numbers = figures(
        [
            ("Count", str(len(group.executions))),
            ("Duration", _duration(group)),
            ("Hold", formatting.seconds(summary.get("hold_s"))),
            ("Range", formatting.degrees(summary.get("range_deg"))),
        ]
    )
    remarks = "".join(f"<p>{remark}</p>" for remark in _remarks(opened, group, label))
    drawn = pictures.set_pictures(opened.session, group)
    pictures.show(
        f'{drawn}{numbers}<div class="remarks">{remarks}</div>',
        key=f"picture-{group.name}",
    )
    suggested = opened.session.open_suggestions.get(group.name)
    opened.label_buttons(
        label, f"set-{group.name}", opened.workspace.label_set, group.name, suggested
    )


def _duration(group: ExecutionSet) -> str:
    """A suggestion quotes the time without the pauses, so the card shows that too."""
    whole_s = group.summary.get("duration_s")
    active_s = typical([one.movement_s for one in group.executions])
    if whole_s and active_s and round(active_s, 1) < round(whole_s, 1):
        return (
            f"{formatting.seconds(whole_s)} <small>({formatting.seconds(active_s)} active)</small>"
        )
    return formatting.seconds(whole_s)


def _remarks(opened: OpenSession, group: ExecutionSet, label: str | None) -> list[str]:
    remarks = []
    if suggestion := group.suggestion:
        remarks.append(
            f"Suggested: <b>{escape(suggestion.label)}</b> ({escape(suggestion.reason)})"
        )
    elif label is None:
        alone = len(opened.session.sets) == 1
        cause = "there is no other set to compare it with" if alone else "the evidence is too weak"
        remarks.append(f"No suggestion: {cause}.")
    if group.unusual:
        remarks.append("<b>Unusual:</b> it resembles no other execution.")
    if reason := group.representative.missing.get("range_deg"):
        remarks.append(f"No range: {escape(reason)}.")
    own = sum(
        one.set_name == group.name and one.label_from == "execution" and one.label != label
        for one in opened.session.executions
    )
    if own:
        remarks.append(f"{formatting.counted(own, 'execution')} labelled separately.")
    return remarks


def _menu(opened: OpenSession, group: ExecutionSet, label: str | None) -> None:
    workspace, name = opened.workspace, group.name
    steps: dict[str, Callable[[], None]] = {
        "Inspect the typical execution": lambda: opened.pick(group.representative),
        "Find more like these": lambda: opened.find_more(group.representative),
    }
    if len(group.executions) > 1:
        steps["Split in two"] = opened.taking(workspace.split_set, name)
    if label:
        steps["Clear the label"] = opened.taking(workspace.label_set, name, None)
    for other in (other.name for other in opened.session.sets if other is not group):
        steps[f"Merge into set {other}"] = opened.taking(workspace.merge_sets, other, name)
    widgets.menu("Edit", steps, key=f"{opened.scope}-menu-{name}", type="tertiary")
