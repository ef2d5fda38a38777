"""Make a fresh analysis agree with the patient's earlier sessions."""

from contextlib import suppress
from dataclasses import replace

from physio_motif.labelling.recutting import recut_like
from physio_motif.labelling.regrouping import regroup
from physio_motif.measures.sets import free_name
from physio_motif.motion import Motion
from physio_motif.review.corrections import bouts, exercises
from physio_motif.review.corrections.draft import Draft, measured
from physio_motif.review.session import Session
from physio_motif.review.summaries import Turn, key_of, measure_of
from physio_motif.review.workspace.memory import Memory


def follow_earlier(session: Session, memory: Memory) -> tuple[Draft, list[str]]:
    """The session's draft once it follows them, and the ways in which that changed it.

    The paper's protocol, and whatever a person has settled in this session, are left alone.
    """
    stages = {"the cut": _cut, "the leading measure": _led, "the grouping": _grouped}
    done = []
    for words, stage in stages.items() if session.analysis.settings.preset != "paper" else ():
        before = Draft.of(session.sets, session.marks)
        if (draft := stage(before, session, memory)) != before:
            session = with_draft(session, draft)
            done.append(words)
    return Draft.of(session.sets, session.marks), done


def with_draft(session: Session, draft: Draft) -> Session:
    """The session as it would stand after a step. Nothing is stored."""
    draft, sensors = draft.renumbered(), session.analysis.chosen.sensors
    sets = measured(draft, session.recording, known=session.sets, sensors=sensors)
    return replace(session, sets=sets, marks=draft.marks)


def _cut(draft: Draft, session: Session, memory: Memory) -> Draft:
    """Today's cut may be right where the last one was wrong, so the movement decides."""
    if not (settled := memory.recut_exercises(session)):
        return draft
    earlier, motion = memory.recognised(session), Motion.of(session.recording)
    for bout in session.bouts:
        if not bout.is_exercise or any(one.holds(bout.span) for one in session.marks.bouts):
            continue
        if any(span in session.marks.origins for span in bout.spans):
            continue
        known = earlier.get(bout.exercise_number or 0)
        if not (known and known.name and known.name.casefold() in settled):
            continue
        if how := recut_like(motion, bout.spans, known):
            with suppress(bouts.TooShortError):
                draft = bouts.correct(draft, motion, bout, how)
    return draft


def led_as_usual(draft: Draft, session: Session, memory: Memory, number: int, name: str) -> Draft:
    """Let the measure lead that the other visits of this name have, unless a person chose one."""
    if draft.marks.exercise(number).measure:
        return draft
    today = session.exercise_numbered(number).summary
    exercise, visits = memory.other_visits(session, name)
    # A visit with no side may have been of the other leg, unless the same sensor moved.
    visits = [
        one
        for one in visits
        if one.side == today.side or (one.side is None and one.sensor == today.sensor)
    ]
    places, own = session.recording.placements, measure_of(today)
    turns = {
        one: Turn(places.get(one), None, None, None, None) for one in session.recording.sensors
    }
    today = replace(today, turns=turns)
    if (chosen := exercise.chosen(today.side)) and key_of(today, chosen):
        return draft  # The programme's choice holds without being stored here.
    entry = exercise.in_force(today.side, today.date)
    asked = entry.measure_on(today.side) if entry else None
    usual = [
        measure_of(one)
        for one in visits[::-1]
        # A sensor's turn may have led only because that visit could not show today's joint.
        if measure_of(one).is_joint or not own.is_joint or key_of(one, own)
    ]
    usual.sort(key=lambda one: own.is_joint and not one.is_joint)
    if asked and (asked.is_joint or not own.is_joint):
        usual.insert(0, asked)
    key = next(filter(None, (key_of(today, measure) for measure in usual)), None)
    return exercises.lead_with(draft, number, key) if key else draft


def _led(draft: Draft, session: Session, memory: Memory) -> Draft:
    earlier = memory.recognised(session)
    for one in session.exercises:
        name = one.summary.course or (earlier[one.number].name if one.number in earlier else None)
        if name:
            draft = led_as_usual(draft, session, memory, one.number, name)
    return draft


def _grouped(draft: Draft, session: Session, memory: Memory) -> Draft:
    """Split the sets that mix what earlier labels told apart. The largest part keeps the name."""
    if session.analysis.settings.max_sets or not (earlier := memory.recognised(session)):
        return draft
    parts = regroup(Motion.of(session.recording), session.sets, earlier) or []
    for name, group in dict(draft.groups).items():
        if name in draft.marks.set_labels or name in draft.marks.arranged:
            continue
        shares = [[span for span in part.spans if span in group.spans] for part in parts]
        for at, share in enumerate(sorted(filter(None, shares), key=len, reverse=True)):
            draft = draft.with_members(free_name(draft.groups) if at else name, share, name)
    return draft
