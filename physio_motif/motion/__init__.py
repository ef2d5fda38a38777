"""What the sensors did, worked out once for detection, grouping, measures and pictures."""

from physio_motif.motion.signals import Motion, remembered

__all__ = ["Motion", "remembered"]
