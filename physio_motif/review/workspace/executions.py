"""The steps that correct executions, sets and bouts."""

from collections.abc import Iterable
from functools import reduce

from physio_motif._runtime.types import Span
from physio_motif.errors import InvalidValueError
from physio_motif.grouping.sets import split_spans
from physio_motif.grouping.similar import find_similar
from physio_motif.motion import Motion
from physio_motif.review.corrections import bouts, executions
from physio_motif.review.corrections.draft import Draft
from physio_motif.review.session import Session
from physio_motif.review.spans import Named, free_parts, span_of, spans_of
from physio_motif.review.workspace.steps import Step, Steps, in_words


class ExecutionSteps(Steps):
    """See `Workspace`."""

    def add_execution(self, session_id: int, span: Span, set_name: str | None = None) -> Session:
        """Add a missed execution to a set, or as a new set. It stops at its neighbours."""
        span = span_of(span)
        return self._change(
            session_id,
            Step("add_execution", f"Added {in_words([span])}"),
            lambda draft, session: executions.add(draft, session.recording, span, set_name),
        )

    def trim_execution(self, session_id: int, execution: Named, span: Span) -> Session:
        """Give an execution new bounds, shorter or longer. It stops at its neighbours."""
        old, new = span_of(execution), span_of(span)
        return self._change(
            session_id,
            Step("trim", f"Trimmed {in_words([old])}"),
            lambda draft, session: executions.trim(draft, session.recording, old, new),
        )

    def remove_execution(self, session_id: int, execution: Named | Iterable[Named]) -> Session:
        """Remove an execution, or a list of them in one step."""
        spans = spans_of(execution)
        return self._change(
            session_id,
            Step("remove", f"Removed {in_words(spans)}"),
            lambda draft, _: reduce(executions.remove, spans, draft),
        )

    def move_execution(
        self, session_id: int, execution: Named | Iterable[Named], set_name: str | None
    ) -> Session:
        """Put an execution, or a list of them, into another set, or with None into a new one."""
        spans = spans_of(execution)
        target = "a new set" if set_name is None else f"set {set_name}"
        return self._change(
            session_id,
            Step("move", f"Moved {in_words(spans)} to {target}"),
            lambda draft, _: executions.move_all(draft, spans, set_name),
        )

    def find_more(self, session_id: int, execution: Named) -> Session:
        """Add to an execution's set all that are like it and in no set, removed ones too."""
        span = span_of(execution)

        def extend(draft: Draft, session: Session) -> Draft:
            name, recording = draft.set_of(span), session.recording
            for found in find_similar(Motion.of(recording), span, taken=draft.spans):
                if free_parts(found, [*draft.spans, *recording.gaps]):
                    draft = executions.add(draft, recording, found, name)
            return draft

        step = Step("find_more", f"Found more like {in_words([span])}")
        return self._change(session_id, step, extend)

    def merge_sets(self, session_id: int, set_name: str, other: str) -> Session:
        """Take set `other` into set `set_name`. No labelled execution changes its label."""
        return self._change(
            session_id,
            Step("merge", f"Merged set {other} into set {set_name}"),
            lambda draft, _: executions.merge(draft, set_name, other),
        )

    def split_set(self, session_id: int, set_name: str) -> Session:
        """Split a set into the two that differ most. Both keep its label."""

        def split(draft: Draft, session: Session) -> Draft:
            if len(members := draft.members(set_name)) < 2:
                raise InvalidValueError(f"Set {set_name} has one execution, so it cannot be split.")
            return executions.split(
                draft, set_name, split_spans(Motion.of(session.recording), members)
            )

        return self._change(session_id, Step("split", f"Split set {set_name}"), split)

    def correct_bout(
        self, session_id: int, bout: Named | Iterable[Named], how: bouts.How
    ) -> Session:
        """Read a whole bout in another way, or a list of bouts in one step.

        `how` is "other_end", "each_is_two" or "two_are_one" for another cut, "exercise" or
        "other_movement" for what it is, or "confirm" for an unsure bout that is right as it is.
        A bout is named by itself, by its span or by one of its executions. Of several, those
        that are too short for another cut stay as they are.
        """
        if not (isinstance(how, str) and how in bouts.DONE):
            choices = ", ".join(f'"{choice}"' for choice in bouts.DONE)
            raise InvalidValueError(f"how must be one of {choices}, not {how!r:.40}.")
        spans = spans_of(bout)

        def correct(draft: Draft, session: Session) -> Draft:
            chosen = dict.fromkeys(bouts.bout_at(session.bouts, span) for span in spans)
            return bouts.correct_all(draft, Motion.of(session.recording), list(chosen), how)

        step = Step("bout", bouts.DONE[how].format(in_words(spans, "bout")))
        return self._change(session_id, step, correct)
