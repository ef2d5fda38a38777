"""The session that a tab shows, what is picked in it, and the steps taken on it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import streamlit as st

from app.dashboard import formatting, traces, widgets
from physio_motif import Execution, PhysioMotifError
from physio_motif._runtime.types import Span
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, NOT_AN_EXERCISE, TOO_FAST
from physio_motif.review import ReviewedExecution, Session, Workspace

SIGNS = {CORRECT: "✓", TOO_FAST: "»", LOW_RANGE: "↓", NOT_AN_EXERCISE: "✕"}
OTHER_SIGN = "◆"


def sign(label: str) -> str:
    """What stands for a label where there is no room for its name."""
    return SIGNS.get(label, OTHER_SIGN)


@dataclass(frozen=True)
class OpenSession:
    workspace: Workspace
    session: Session
    id: int
    scope: str
    """Starts each key that belongs to this session, so that no widget's state reaches another."""

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return self.workspace.labels()

    @property
    def picked(self) -> ReviewedExecution | None:
        """Picked by a moment inside it, so that it stays picked through a trim and an undo."""
        time_s = st.session_state.get(f"{self.scope}-picked")
        return self.at(time_s) if isinstance(time_s, float) else None

    @property
    def marked(self) -> Span | None:
        """The stretch that was dragged over."""
        span = st.session_state.get(f"{self.scope}-picked")
        return span if isinstance(span, tuple) else None

    def at(self, time_s: float) -> ReviewedExecution | None:
        """The execution at a moment. Under the paper's protocol two may overlap there."""
        return min(
            (one for one in self.session.executions if _holds(one.execution, time_s)),
            key=lambda one: abs(_middle(one.execution) - time_s),
            default=None,
        )

    def pick(self, what: Execution | float | Span | None) -> None:
        """Pick an execution, or the one at a moment; mark a stretch; or let go."""
        if isinstance(what, Execution):
            what = _middle(what)
        st.session_state[f"{self.scope}-picked"] = what

    def take(self, step: Callable[..., Session], *arguments: Any) -> Session | None:
        """Take a step of the workspace, unless the sets are no longer those that were shown."""
        try:
            if traces.layout(self.workspace.session(self.id)) != traces.layout(self.session):
                raise PhysioMotifError(
                    "The sets have just changed, perhaps in another tab. Look, then try again."
                )
            return step(self.id, *arguments)
        except PhysioMotifError as error:
            widgets.warn(str(error))
            return None

    def taking(self, step: Callable[..., Session], *arguments: Any) -> Callable[[], None]:
        """`take`, as a widget's callback."""
        return widgets.guarded(lambda: self.take(step, *arguments))

    def trim(self, execution: Execution, span: Span) -> None:
        if self.take(self.workspace.trim_execution, execution, span):
            self.pick((max(span[0], execution.start_s) + min(span[1], execution.end_s)) / 2)

    def find_more(self, execution: Execution) -> None:
        with st.spinner("Looking for more like it"):
            after = self.take(self.workspace.find_more, execution)
        if after:
            more = len(after.executions) - len(self.session.executions)
            back = len(self.session.marks.removed) - len(after.marks.removed)
            among = f", among them {back} that you had removed" * bool(back)
            found = f"Added {formatting.counted(more, 'execution')}{among}. Undo takes this back."
            widgets.tell(found if more else "Found no more like it outside the known executions.")

    def label_buttons(
        self,
        present: str | None,
        key: str,
        step: Callable[..., Session],
        target: object,
        suggested: str | None = None,
    ) -> None:
        """A button for each label. The present one is filled and ticked, a suggested one dashed."""
        with st.container(key=f"labels-{key}"):
            for number, label in enumerate(dict.fromkeys([*self.labels, present, suggested])):
                if label is not None:
                    kind = "suggested" if label == suggested and not present else "label"
                    st.button(
                        formatting.literal(label),
                        key=f"{kind}-{self.scope}-{key}-{number}-{label}",
                        type="primary" if label == present else "secondary",
                        icon=":material/check:" if label == present else None,
                        width="stretch",
                        wrap=True,
                        on_click=self.taking(step, target, label),
                    )


def _holds(execution: Execution, time_s: float) -> bool:
    return execution.start_s <= time_s < execution.end_s


def _middle(execution: Execution) -> float:
    return (execution.start_s + execution.end_s) / 2
