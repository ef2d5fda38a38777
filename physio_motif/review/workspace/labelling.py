"""The steps that label and annotate."""

from collections.abc import Iterable
from functools import partial, reduce
from types import EllipsisType

from physio_motif.errors import InvalidValueError
from physio_motif.review.acceptance import Acceptance
from physio_motif.review.corrections import executions
from physio_motif.review.corrections.draft import Draft
from physio_motif.review.marks import checked_name
from physio_motif.review.session import Session
from physio_motif.review.spans import Named, spans_of
from physio_motif.review.workspace.exercises import ExerciseSteps
from physio_motif.review.workspace.steps import Step, in_words


class LabellingSteps(ExerciseSteps):
    """See `Workspace`."""

    def label_set(
        self, session_id: int, set_name: str | Iterable[str], label: str | None
    ) -> Session:
        """Label a set, or a list of them, or with None clear the label."""
        several = isinstance(set_name, Iterable) and not isinstance(set_name, str)
        names = list(dict.fromkeys(map(str, set_name))) if several else [str(set_name)]
        label, step = self._labelling(label, f"set{'s' * (len(names) > 1)} {', '.join(names)}")
        give = partial(executions.label_set, label=label)
        return self._change(session_id, step, lambda draft, _: reduce(give, names, draft))

    def label_execution(
        self, session_id: int, execution: Named | Iterable[Named], label: str | None
    ) -> Session:
        """Give an execution, or a list of them, a label that outranks the set's. None clears it."""
        spans = spans_of(execution)
        label, step = self._labelling(label, in_words(spans))
        give = partial(executions.label_execution, label=label)
        return self._change(session_id, step, lambda draft, _: reduce(give, spans, draft))

    def accept_suggestions(self, session_id: int, only: Acceptance | None = None) -> Session:
        """Accept the suggested names and labels, wherever a person has given none.

        With `only`, from `Session.acceptable`, it accepts those of them that are still on offer.
        """
        if not isinstance(only, Acceptance | None):
            raise InvalidValueError("`only` takes what session.acceptable() returns.")
        offered = self.session(session_id).acceptable() if only is None else only
        listed = [f"exercise {number} “{name}”" for number, name in offered.names.items()]
        listed += [f"set {name} “{label}”" for name, label in offered.labels.items()]

        def accept(draft: Draft, session: Session) -> Draft:
            for name, label in sorted(offered.labels.items() & session.open_suggestions.items()):
                draft = executions.label_set(draft, name, label)
            for number, name in sorted(offered.names.items() & session.open_names.items()):
                draft = self._named(draft, session, number, name)
            return draft

        step = Step("label", f"Accepted suggestions: {', '.join(listed)}")
        return self._change(session_id, step, accept)

    def annotate(
        self,
        session_id: int,
        *,
        notes: str | EllipsisType = ...,
        pain: int | EllipsisType | None = ...,
        prescribed: int | EllipsisType | None = ...,
    ) -> Session:
        """Set the notes, the pain from 0 to 10, or the prescribed repetitions."""
        given = {"notes": notes, "pain": pain, "prescribed": prescribed}
        changes = {name: value for name, value in given.items() if value is not ...}
        words = {"notes": "notes", "pain": "pain score", "prescribed": "prescribed repetitions"}
        step = Step("annotate", "Changed the " + " and ".join(words[name] for name in changes))
        return self._change(session_id, step, lambda draft, _: draft.marked(**changes))

    def _labelling(self, label: str | None, target: str) -> tuple[str | None, Step]:
        """The label as the workspace spells it, so that "correct" counts as "Correct"."""
        if label is None:
            return None, Step("label", f"Cleared the label of {target}")
        label = checked_name(label, "A label")
        label = next((one for one in self.labels() if one.casefold() == label.casefold()), label)
        return label, Step("label", f"Labelled {target} “{label}”")
