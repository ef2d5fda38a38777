"""What every simulator returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.recording import Recording, Sensor
from physio_motif.simulation.plans import TrueExecution


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated recording with its right answers."""

    recording: Recording
    executions: tuple[TrueExecution, ...]
    """In order of time."""
    angle_deg: FloatArray
    """For each sample, the leading sensor's angle from the exercise's rest pose."""
    rests: tuple[Span, ...]
    walks: tuple[Span, ...] = ()
    """Internal. `simulate` makes none."""

    @property
    def sets(self) -> tuple[tuple[Span, ...], ...]:
        """The bounds of the executions, by set."""
        return tuple(
            tuple((one.start_s, one.end_s) for one in self.executions if one.set_index == index)
            for index in sorted({one.set_index for one in self.executions})
        )


def simulated_recording(
    sensors: Mapping[str, Sensor], rate_hz: float, details: Mapping[str, Any]
) -> Recording:
    """A recording that says it is simulated, whatever fields `details` sets."""
    fields = {"name": "Simulated recording", **details, "simulated": True}
    fields["notes"] = ("This recording is simulated.", *details.get("notes", ()))
    return Recording(sensors, rate_hz, **fields)
