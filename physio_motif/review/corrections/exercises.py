"""Corrections of whole exercises, and of the sensors that measure them."""

from collections.abc import Collection, Mapping
from dataclasses import asdict

from physio_motif.errors import InvalidValueError
from physio_motif.grouping.sets import split_exercise
from physio_motif.measures.leading import measure_choices
from physio_motif.motion import Motion
from physio_motif.recording import Recording
from physio_motif.review.corrections.draft import Draft


def merge(draft: Draft, number: int, other: int) -> Draft:
    """Take exercise `other` into `number`, whose name, side and measure outrank the other's."""
    if number == other:
        raise InvalidValueError(f"Name two different exercises to merge, not {number} twice.")
    lead, incoming = draft.groups[draft.sets_of(number)[0]], draft.sets_of(other)
    ours, theirs = (asdict(draft.marks.exercise(one)) for one in (number, other))
    said = {key: ours[key] or theirs[key] for key in ours} | {"arranged": True}
    draft = draft.with_sets(incoming, exercise_number=lead.exercise_number)
    draft = draft.with_exercise_marks(number, **said)
    return draft.led_by(number, draft.marks.exercise(number).measure or lead.leading_measure)


def split(draft: Draft, recording: Recording, number: int, names: Collection[str] | None) -> Draft:
    """Make some of an exercise's sets a new exercise, which has no name yet."""
    own = draft.sets_of(number)
    if len(own) < 2:
        raise InvalidValueError(
            f"Exercise {number} has one set, so it cannot be split. Split that set first."
        )
    if names is None:
        leaves = split_exercise(Motion.of(recording), [draft.members(name) for name in own])
        names = [name for name, leaving in zip(own, leaves, strict=True) if leaving]
    names = [names] if isinstance(names, str) else names
    if not (names and set(names) < set(own)):
        raise InvalidValueError(
            f"Name some of the sets of exercise {number}, but not all: {', '.join(own)}."
        )
    new = draft.free_number
    draft = draft.with_sets(names, exercise_number=new)
    for part in (number, new):
        draft = draft.with_exercise_marks(part, arranged=True).led_by(part)
    return draft


def choose_measure(draft: Draft, recording: Recording, number: int, measure: str | None) -> Draft:
    """Let a measure lead an exercise, or with None leave that to the method."""
    choices = measure_choices(Motion.of(recording))
    if measure is not None and measure not in choices:
        raise InvalidValueError(
            f"This recording has no measure {measure!r:.60}. It has: {', '.join(choices)}."
        )
    return draft.with_exercise_marks(number, measure=measure).led_by(number)


def lead_with(draft: Draft, number: int, measure: str) -> Draft:
    """Give an exercise the measure of another visit. It is measured anew only if that is new."""
    leads = {draft.groups[name].leading_measure for name in draft.sets_of(number)}
    return draft if leads == {measure} else draft.led_by(number, measure)


def place(draft: Draft, recording: Recording, placements: Mapping[str, str | None]) -> Draft:
    """Say where sensors are worn. Joints come and go with that, so all is measured anew."""
    changed = {
        name: sensor.placement
        for name, sensor in recording.with_placements(placements).sensors.items()
        if sensor.placement != recording.sensors[name].placement
    }
    if changed:
        draft = draft.marked(placements={**draft.marks.placements, **changed})
        for number in set(draft.exercise_of.values()):
            draft = draft.led_by(number)
    return draft
