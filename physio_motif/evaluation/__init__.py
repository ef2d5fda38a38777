"""Scores against right answers."""

from physio_motif.evaluation.scores import Scores, score

__all__ = ["Scores", "score"]
