"""Scores against right answers, and series that have them."""

from physio_motif.evaluation.generator import BenchmarkSeries, generate_series
from physio_motif.evaluation.scores import Scores, score

__all__ = ["BenchmarkSeries", "Scores", "generate_series", "score"]
