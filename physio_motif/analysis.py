"""analyze(): from a recording to its measured sets of executions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from physio_motif._runtime.preparing import prepare_kernels
from physio_motif._runtime.types import Progress
from physio_motif.bouts import timeline
from physio_motif.detection.detector import Detector
from physio_motif.detection.paper import PaperDetector
from physio_motif.detection.repetitions.detector import RepetitionDetector
from physio_motif.errors import InvalidValueError
from physio_motif.grouping.parameters import Grouping
from physio_motif.grouping.sets import group_bouts, with_exercise_numbers
from physio_motif.labelling.from_visit import DOUBT_DEG
from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.checks import sensor_notes, with_sensor_warnings
from physio_motif.measures.sets import describe_sets
from physio_motif.motion import Motion
from physio_motif.recording import Recording
from physio_motif.results import Analysis, exercise_numbers
from physio_motif.settings import Settings

SEARCH_SHARE = 0.8  # The search takes this share of the progress.
NO_EXERCISE = (
    "No exercise was found: nothing in this recording is repeated at least three times. "
    "Check that the sensor was worn on the part that moves."
)


def analyze(
    recording: Recording, settings: Settings | None = None, *, progress: Progress | None = None
) -> Analysis:
    """Find the executions in a recording, group those done alike, and measure them.

    What `settings` leaves open is chosen from the signal. `progress` is told the share done and
    the current step, and may raise to interrupt. Threads may call this at the same time.
    """
    return Pipeline().analyze(recording, settings, progress=progress)


@dataclass(frozen=True)
class Pipeline:
    """The steps of `analyze` with their parameters. Benchmarks hand in others."""

    detectors: Mapping[str, Detector] = field(
        default_factory=lambda: {"auto": RepetitionDetector(), "paper": PaperDetector()}
    )
    """By the preset that they serve."""
    grouping: Grouping = field(default_factory=Grouping)
    doubt_deg: float = DOUBT_DEG

    def analyze(
        self,
        recording: Recording,
        settings: Settings | None = None,
        *,
        progress: Progress | None = None,
    ) -> Analysis:
        settings, report = _checked(recording, settings), progress or (lambda share, step: None)
        prepare_kernels(report, leave_out=("physio_motif.locomotif",))  # It prepares its own.
        motion = Motion.of(recording)
        found = self.detectors[settings.preset].detect(
            motion, settings, lambda share, step: report(SEARCH_SHARE * share, step)
        )
        report(SEARCH_SHARE, "Measuring the executions")
        groups = with_exercise_numbers(motion, found.groups) + group_bouts(
            motion, found.bouts, settings.sensors, settings.max_sets, self.grouping
        )
        sets = describe_sets(motion, groups, sensors=found.chosen.sensors)
        sets = suggest(motion, sets, doubt_deg=self.doubt_deg)
        notes = (*found.notes, *sensor_notes(motion, sets)) if sets else (NO_EXERCISE, *found.notes)
        report(1.0, "Done")
        return Analysis(
            sets,
            settings=settings,
            chosen=replace(found.chosen, max_sets=found.chosen.max_sets or len(sets) or None),
            rests=found.rests,
            notes=with_sensor_warnings(notes, motion),
            bouts=found.bouts and timeline(found.bouts, exercise_numbers(sets)),
        )


def _checked(recording: Recording, settings: Settings | None) -> Settings:
    if not isinstance(recording, Recording):
        raise InvalidValueError(
            f"analyze takes a Recording, not {type(recording).__name__}. Make one with "
            "data_loaders.load(path) or Recording.from_arrays."
        )
    if not isinstance(settings, Settings | None):
        raise InvalidValueError(
            f"settings must be a Settings, not {type(settings).__name__}: Settings(shortest_s=2)."
        )
    settings = settings or Settings()
    for name in settings.sensors or ():
        if name not in recording.sensors:
            raise InvalidValueError(
                f"{recording.name} has no sensor called {name!r}. "
                f"Choose from: {', '.join(recording.sensors)}."
            )
    return settings
