"""Type aliases shared by the whole library."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating]
IntArray: TypeAlias = NDArray[np.integer]
BoolArray: TypeAlias = NDArray[np.bool_]

Span: TypeAlias = tuple[float, float]
"""A half-open stretch of a recording, in seconds from its first sample."""

Segment: TypeAlias = tuple[int, int]
"""A half-open stretch of an array, in samples."""

Progress: TypeAlias = Callable[[float, str], None]
"""Told the share done (0 to 1) and the current step. Raising in it interrupts the work."""
