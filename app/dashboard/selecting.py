"""The actions that move about in a visit. They change nothing in the workspace."""

from app.dashboard.open_visit import OpenVisit, middle, on_visit
from physio_motif.review import ReviewedExecution


@on_visit
def open_at(visit: OpenVisit, time_s: float) -> None:
    visit.open(float(time_s))


@on_visit
def turn(visit: OpenVisit, step: int) -> None:
    """Open the next or the previous exercise."""
    if exercises := visit.session.exercises:
        present = visit.exercise
        before = sum(one.start_s < (visit.at_s or 0) for one in exercises)
        index = present.number - 1 + step if present else before - (step < 0)
        visit.open(exercises[min(max(index, 0), len(exercises) - 1)])


@on_visit
def choose_set(visit: OpenVisit, set_name: str) -> None:
    visit.set_name = set_name


@on_visit
def next_set(visit: OpenVisit, from_start: bool = False) -> None:
    """Go on to the next set that has no label, else to an unsure bout, else to the next set."""
    if visit.unsure and not any(map(visit.lacks_label, visit.session.sets)):
        moments = sorted(sum(bout.spans[len(bout.spans) // 2]) / 2 for bout in visit.unsure)
        later = [] if from_start else [one for one in moments if one > (visit.at_s or 0.0)]
        visit.open((later or moments)[0])
        return
    sets = [(one, group) for one in visit.session.exercises for group in one.sets]
    names, present = [group.name for _, group in sets], visit.current_set
    first = names.index(present.name) + 1 if present and not from_start else 0
    if onward := sets[first:] + sets[:first]:
        exercise, group = next((one for one in onward if visit.lacks_label(one[1])), onward[0])
        if exercise is not visit.exercise:
            visit.open(exercise)
        visit.pick()
        visit.set_name = group.name


@on_visit
def click_at(visit: OpenVisit, time_s: float, how: str = "only") -> None:
    """Select an execution `only`, `also`, or with all `up_to` it. Elsewhere, open what is there."""
    one, picked = visit.execution_at(time_s), visit.picked
    if one is None:
        visit.pick()
        if any(start <= time_s < end for start, end in visit.session.other_movement):
            visit.open(float(time_s))
    elif visit.exercise is None or one.exercise_number != visit.exercise.number:
        visit.open(middle(one))
    elif how == "also":
        visit.pick(*[other for other in picked if other is not one], *[one] * (one not in picked))
    elif how == "up_to" and picked:
        visit.pick(*_between(visit, middle(picked[0]), middle(one)))
    else:
        visit.pick(one)


@on_visit
def drag_over(visit: OpenVisit, start_s: float, end_s: float) -> None:
    """Select the executions in a stretch, or else mark it as one that may have been missed."""
    covered = _between(visit, start_s, end_s)
    if sum(one.execution.duration_s for one in covered) > (end_s - start_s) / 2 or len(covered) > 1:
        visit.pick(*covered)
    else:
        visit.picked_s, visit.marked = (), (float(start_s), float(end_s))


@on_visit
def step(visit: OpenVisit, by: int, extend: bool = False) -> None:
    """Select the next or the previous execution of the open exercise."""
    if exercise := visit.exercise:
        executions = exercise.executions
        picked = [one for one in visit.picked if one in executions]
        index = executions.index(picked[-1]) + by if picked else 0
        one = executions[min(max(index, 0), len(executions) - 1)]
        visit.pick(*_between(visit, middle(picked[0] if extend and picked else one), middle(one)))


@on_visit
def let_go(visit: OpenVisit) -> None:
    visit.pick()


def _between(visit: OpenVisit, from_s: float, to_s: float) -> list[ReviewedExecution]:
    """The open exercise's executions from one moment to another, in that direction."""
    executions = visit.exercise.executions if visit.exercise else ()
    found = [one for one in executions if min(from_s, to_s) <= middle(one) <= max(from_s, to_s)]
    return found if from_s <= to_s else found[::-1]
