"""What the tables tell of one recording, whether or not a person has reviewed it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from physio_motif.bouts import Bout
from physio_motif.measures.sides import SideComparison, compare_sides
from physio_motif.results import Analysis, ExecutionSet
from physio_motif.review.exercises import ReviewedExecution, reviewed, summarised
from physio_motif.review.marks import Marks
from physio_motif.review.session import Session
from physio_motif.review.summaries import ExerciseSummary


@dataclass(frozen=True, kw_only=True)
class Findings:
    about: Mapping[str, Any]
    """The cells that all its rows share, such as the subject and the date."""
    exercises: Sequence[ExerciseSummary]
    sets: Sequence[ExecutionSet]
    executions: Sequence[ReviewedExecution]
    """In order of time."""
    bouts: Sequence[Bout]
    sides: Sequence[SideComparison]
    set_labels: Mapping[str, str]

    @classmethod
    def of_session(cls, session: Session) -> "Findings":
        return cls(
            about={
                "subject": session.patient,
                "exercise": session.exercise or None,
                "side": session.side,
                "date": session.date,
                "session": session.id,
                "recording": session.recording.name,
                "simulated": session.recording.simulated,
            },
            exercises=session.summary.exercises,
            sets=session.sets,
            executions=session.executions,
            bouts=session.bouts,
            sides=session.sides,
            set_labels=session.set_labels,
        )

    @classmethod
    def of_analysis(cls, analysis: Analysis, about: Mapping[str, Any]) -> "Findings":
        """The same figures that a session has before anyone reviews it."""
        sets, name = analysis.sets, about["exercise"] or ""
        return cls(
            about=about,
            exercises=summarised(
                sets, Marks(), name=name, side=None, places={}, bouts=analysis.bouts
            ),
            sets=sets,
            executions=reviewed(sets, Marks(), name),
            bouts=analysis.bouts,
            sides=compare_sides(sets),
            set_labels={},
        )

    def sets_of(self, exercise: ExerciseSummary) -> list[ExecutionSet]:
        return [group for group in self.sets if group.exercise_number == exercise.number]

    def executions_of(self, exercise: ExerciseSummary) -> list[ReviewedExecution]:
        return [one for one in self.executions if one.exercise_number == exercise.number]
