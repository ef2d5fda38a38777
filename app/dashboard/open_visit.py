"""The visit that a tab shows, the place in it, and the way in which steps are taken on it."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import wraps
from typing import Any

from app.dashboard import actions, traces
from app.dashboard.tab import Tab
from physio_motif import ExecutionSet, PhysioMotifError
from physio_motif._runtime.types import Span
from physio_motif.bouts import Bout
from physio_motif.review import ReviewedExecution, ReviewedExercise, Session
from physio_motif.review.acceptance import Acceptance

MOST_PICKED_IN_ADDRESS = 100
TOO_LATE = "The page changed before that click arrived. Nothing was done."


@dataclass
class OpenVisit:
    """Places are moments, which stay right through a trim, an undo and a new numbering."""

    tab: Tab
    id: int
    session: Session
    at_s: float | None = None
    """A moment in the exercise, or the other movement, that is open."""
    picked_s: tuple[float, ...] = ()
    """A moment in each selected execution, in the order in which they were selected."""
    marked: Span | None = None
    """The free stretch that was dragged over."""
    set_name: str | None = None
    """The set that a label's key goes to."""
    seen_s: set[float] = field(default_factory=set)
    """A moment in each exercise that has been on screen."""
    offer: Acceptance | None = None
    """What "Accept all" has said that it will do."""
    unfolded: str | None = None
    """The part that is unfolded at the foot of the page."""
    labels: tuple[str, ...] = ()
    others_waiting: list[int | None] = field(default_factory=list)
    """The other visits that waited for review when this one was opened."""
    known_names: list[str] = field(default_factory=list)
    """The names of exercises that are in use, the patient's own first."""

    @property
    def scope(self) -> str:
        """Starts each key that belongs to this visit, so that no widget's state reaches another."""
        return f"{'demo' * self.tab.in_demo}session{self.id}"

    @property
    def other_movement(self) -> Bout | None:
        """The bout that is open, if it is no exercise."""
        bouts = [bout for bout in self.session.bouts if not bout.is_exercise]
        if self.at_s is None:
            return bouts[0] if bouts and not self.session.executions else None
        return next((bout for bout in bouts if bout.span[0] <= self.at_s < bout.span[1]), None)

    @property
    def exercise(self) -> ReviewedExercise | None:
        """The open exercise: at first, the first one that still needs the therapist."""
        if self.other_movement or not self.session.executions:
            return None
        if self.at_s is None:
            waiting = (one for one in self.session.exercises if one.summary.waiting)
            self.open(next(waiting, self.session.exercises[0]))
        nearest = min(self.session.executions, key=lambda one: _distance(one, self.at_s or 0.0))
        return self.session.exercise_numbered(nearest.exercise_number)

    @property
    def opened(self) -> int | str:
        """Tells the open exercise, or other movement, from the rest of the visit."""
        if exercise := self.exercise:
            return exercise.number
        return f"other {self.other_movement and self.other_movement.span}"

    @property
    def current_set(self) -> ExecutionSet | None:
        sets = exercise.sets if (exercise := self.exercise) else ()
        chosen = [group for group in sets if group.name == self.set_name]
        return next(iter([*chosen, *filter(self.lacks_label, sets), *sets]), None)

    @property
    def picked(self) -> list[ReviewedExecution]:
        found = {id(one): one for one in map(self.execution_at, self.picked_s) if one}
        return list(found.values())

    @property
    def seen(self) -> set[int]:
        """The numbers of the exercises that have been on screen."""
        return {one.exercise_number for one in map(self.execution_at, self.seen_s) if one}

    @property
    def unsure(self) -> list[Bout]:
        return [bout for bout in self.session.bouts if bout.other_reading]

    def bouts_of(self, exercise: ReviewedExercise) -> list[Bout]:
        return [bout for bout in self.session.bouts if bout.exercise_number == exercise.number]

    def moment_in(self, exercise: ReviewedExercise) -> float:
        """A moment in the middle of the exercise's largest bout."""
        spans = max((bout.spans for bout in self.bouts_of(exercise)), key=len)
        return sum(spans[len(spans) // 2]) / 2

    def lacks_label(self, group: ExecutionSet) -> bool:
        return any(one.label is None for one in self.members(group.name))

    def members(self, set_name: str) -> list[ReviewedExecution]:
        return [one for one in self.session.executions if one.set_name == set_name]

    def is_labelled_singly(self, set_name: str) -> bool:
        """Whether each execution has a label of its own, so that the set's counts for none."""
        return {one.label_from for one in self.members(set_name)} == {"execution"}

    def label_of(self, set_name: str) -> str | None:
        """The label that a set's card shows."""
        if not self.is_labelled_singly(set_name):
            return self.session.set_labels.get(set_name)
        labels = {one.label for one in self.members(set_name)}
        return labels.pop() if len(labels) == 1 else None

    def execution_at(self, time_s: float) -> ReviewedExecution | None:
        """Under the paper's protocol two executions may overlap there."""
        holding = (one for one in self.session.executions if not _distance(one, time_s))
        return min(holding, key=lambda one: abs(middle(one) - time_s), default=None)

    def open(self, what: ReviewedExercise | float) -> None:
        if isinstance(what, ReviewedExercise):
            what = self.moment_in(what)
        self.at_s, self.picked_s, self.marked, self.set_name = what, (), None, None

    def pick(self, *executions: ReviewedExecution) -> None:
        self.picked_s, self.marked = tuple(map(middle, executions)), None

    def take(self, step: Callable[..., Session], *arguments: Any, **options: Any) -> Session:
        """Take a step of the workspace, unless the sets are no longer those that were shown."""
        if traces.layout(self.tab.workspace.session(self.id)) != traces.layout(self.session):
            self.tab.actions.clear()
            raise PhysioMotifError(
                "The sets have just changed, perhaps in another tab. Look, then try again."
            )
        self.session = step(self.id, *arguments, **options)
        return self.session

    def does(self, handler: Callable[..., None], *arguments: Any) -> str:
        """`actions.does` for a function under `@on_visit`."""
        return actions.does(handler, self.id, *arguments)

    def does_here(self, handler: Callable[..., None], *arguments: Any) -> str:
        """`does` for a control of what is open. It is refused once something else has opened."""
        return self.does(_if_still_open, self.opened, actions.name_of(handler), *arguments)

    def to_query(self) -> dict[str, str | None]:
        picked = ",".join(f"{one:.2f}" for one in self.picked_s[-MOST_PICKED_IN_ADDRESS:])
        at = None if self.at_s is None else f"{self.at_s:.2f}"
        return {"session": str(self.id), "at": at, "picked": picked or None, "show": self.unfolded}

    def from_query(self, query: Mapping[str, str]) -> None:
        self.at_s = next(iter(_moments(query.get("at", ""))), None)
        self.unfolded = query.get("show")
        self.picked_s = _moments(query.get("picked", ""))[:MOST_PICKED_IN_ADDRESS]


def on_visit(handler: Callable[..., None]) -> Callable[..., None]:
    """An action on the open visit. A late click from another visit's page does nothing."""

    @wraps(handler)
    def checked(tab: Tab, session_id: int, *arguments: Any) -> None:
        if tab.visit is None or tab.visit.id != session_id:
            raise PhysioMotifError(TOO_LATE)
        handler(tab.visit, *arguments)

    return actions.action(checked)


@on_visit
def _if_still_open(visit: OpenVisit, opened: int | str, name: str, *arguments: Any) -> None:
    if visit.opened != opened:
        raise PhysioMotifError(TOO_LATE)
    actions.carry_out(visit.tab, name, visit.id, *arguments)


def middle(one: ReviewedExecution) -> float:
    return sum(one.span) / 2


def _distance(one: ReviewedExecution, time_s: float) -> float:
    return max(one.execution.start_s - time_s, time_s - one.execution.end_s, 0.0)


def _moments(text: str) -> tuple[float, ...]:
    with suppress(ValueError):
        return tuple(filter(math.isfinite, map(float, text.split(","))))
    return ()
