"""The actions that label and correct a visit. Each is one step of the workspace.

An action on executions takes those that are selected when its turn comes, and not those that the
page showed. A label that is clicked right after "Next" therefore goes to the next execution.
Likewise, a name goes to the exercise that is open when its turn comes.
"""

from app.dashboard import selecting
from app.dashboard.open_visit import OpenVisit, on_visit
from physio_motif import Execution, PhysioMotifError
from physio_motif._runtime.types import Span
from physio_motif.presentation import wording


@on_visit
def label_set(visit: OpenVisit, set_name: str, label: str | None) -> None:
    if visit.is_labelled_singly(set_name):
        executions = [one.execution for one in visit.members(set_name)]
        visit.take(visit.tab.workspace.label_execution, executions, label)
    else:
        visit.take(visit.tab.workspace.label_set, set_name, label)
    visit.set_name = set_name if label is None else None


@on_visit
def label_picked(visit: OpenVisit, label: str | None) -> None:
    visit.take(visit.tab.workspace.label_execution, _picked(visit), label)


@on_visit
def label_by_key(visit: OpenVisit, label: str) -> None:
    """Label the selected executions, or else the current set, and then go on to the next set."""
    if visit.picked:
        label_picked(visit.tab, visit.id, label)
    elif group := visit.current_set:
        label_set(visit.tab, visit.id, group.name, label)
        visit.set_name = group.name
        if visit.session.summary.waiting:
            selecting.next_set(visit.tab, visit.id)


@on_visit
def undo(visit: OpenVisit) -> None:
    visit.session = visit.tab.workspace.undo(visit.id, revision=visit.session.revision)
    visit.tab.tell(visit.session.history[-1].text)


@on_visit
def redo(visit: OpenVisit) -> None:
    visit.session = visit.tab.workspace.redo(visit.id, revision=visit.session.revision)
    visit.tab.tell(visit.session.history[-1].text)


@on_visit
def remove_picked(visit: OpenVisit) -> None:
    visit.take(visit.tab.workspace.remove_execution, _picked(visit))
    visit.pick()


@on_visit
def move_picked(visit: OpenVisit, set_name: str | None) -> None:
    visit.take(visit.tab.workspace.move_execution, _picked(visit), set_name)
    visit.at_s = visit.picked_s[-1]


@on_visit
def trim(visit: OpenVisit, time_s: float, start_s: float, end_s: float) -> None:
    if one := visit.execution_at(time_s):
        old = one.execution
        visit.take(visit.tab.workspace.trim_execution, old, (start_s, end_s))
        visit.picked_s = ((max(start_s, old.start_s) + min(end_s, old.end_s)) / 2,)


@on_visit
def nudge(visit: OpenVisit, start_by_s: float, end_by_s: float) -> None:
    """Trim without dragging."""
    one = _picked(visit)[-1]
    span = (one.start_s + start_by_s, one.end_s + end_by_s)
    trim(visit.tab, visit.id, visit.picked_s[-1], *span)


@on_visit
def add(visit: OpenVisit, start_s: float, end_s: float, set_name: str | None) -> None:
    visit.take(visit.tab.workspace.add_execution, (start_s, end_s), set_name)
    visit.open((start_s + end_s) / 2)
    visit.picked_s = ((start_s + end_s) / 2,)


@on_visit
def find_more(visit: OpenVisit, time_s: float | None = None) -> None:
    """Add all that are like the execution at a moment, or else like the selected one."""
    before = visit.session
    one = None if time_s is None else visit.execution_at(time_s)
    after = visit.take(visit.tab.workspace.find_more, one.execution if one else _picked(visit)[-1])
    more = len(after.executions) - len(before.executions)
    back = len(before.marks.removed) - len(after.marks.removed)
    among = f", among them {back} that you had removed" * (back > 0)
    found = f"Added {wording.counted(more, 'execution')}{among}. Undo takes this back."
    visit.tab.tell(found if more else "Found no more like it outside the known executions.")


@on_visit
def split_set(visit: OpenVisit, set_name: str) -> None:
    visit.take(visit.tab.workspace.split_set, set_name)


@on_visit
def merge_sets(visit: OpenVisit, set_name: str, other: str) -> None:
    visit.take(visit.tab.workspace.merge_sets, set_name, other)


@on_visit
def name_exercise(visit: OpenVisit, name: str) -> None:
    if not (exercise := visit.exercise):
        raise PhysioMotifError("No exercise is open, so the name was not saved.")
    if name != (exercise.name or ""):
        visit.take(visit.tab.workspace.name_exercise, exercise.number, name.strip() or None)


@on_visit
def choose_side(visit: OpenVisit, number: int, side: str | None) -> None:
    exercise = visit.session.exercise_numbered(number)
    name = exercise.name if exercise.name_from == "exercise" else None
    visit.take(visit.tab.workspace.name_exercise, number, name, side=side)


@on_visit
def choose_measure(visit: OpenVisit, number: int, measure: str) -> None:
    visit.take(visit.tab.workspace.choose_measure, number, measure)


@on_visit
def merge_exercises(visit: OpenVisit, number: int, other: int) -> None:
    visit.take(visit.tab.workspace.merge_exercises, number, other)


@on_visit
def split_exercise(visit: OpenVisit, number: int, set_names: list[str] | None = None) -> None:
    visit.take(visit.tab.workspace.split_exercise, number, set_names)


@on_visit
def correct_bouts(visit: OpenVisit, spans: list[Span], how: str) -> None:
    visit.take(visit.tab.workspace.correct_bout, [(start, end) for start, end in spans], how)
    visit.open(sum(spans[0]) / 2)
    visit.tab.tell(visit.session.history[-1].text)


def _picked(visit: OpenVisit) -> list[Execution]:
    if not (picked := visit.picked):
        raise PhysioMotifError("No execution is selected. Click one on the timeline first.")
    return [one.execution for one in picked]
