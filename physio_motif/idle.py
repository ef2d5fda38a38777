"""The paper's guidance on plain arrays: idle segments, and the start/end mask that they give."""

from physio_motif.motion.idle import find_idle, rest_mask

__all__ = ["find_idle", "rest_mask"]
