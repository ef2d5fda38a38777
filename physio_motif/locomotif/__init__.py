"""LoCoMotif (Van Wesenbeeck et al., 2024) on plain arrays, without bodies or seconds."""

from physio_motif.locomotif.search import find_motif_sets, find_paths
from physio_motif.locomotif.selection import MotifSet

__all__ = ["MotifSet", "find_motif_sets", "find_paths"]
