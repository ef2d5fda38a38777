"""analyze(): from a recording to its measured sets of executions."""

from dataclasses import replace

from physio_motif._runtime.preparing import prepare_kernels
from physio_motif._runtime.types import Progress
from physio_motif.detection.automatic import detect
from physio_motif.detection.detected import Detected
from physio_motif.detection.paper import follow_paper
from physio_motif.errors import InvalidValueError
from physio_motif.grouping.sets import group_executions, number_exercises
from physio_motif.grouping.trajectories import trace_means
from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.checks import sensor_notes, with_sensor_warnings
from physio_motif.measures.sets import describe_sets
from physio_motif.movement.preprocessing import movement
from physio_motif.recording import Recording
from physio_motif.results import Analysis, ExecutionSet
from physio_motif.settings import Settings

SEARCH_SHARE = 0.8  # of the progress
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
    _check(recording, settings)
    settings = settings or Settings()
    report = progress or (lambda share, step: None)
    prepare_kernels(report, leave_out=("physio_motif.locomotif",))  # It prepares its own.
    find = follow_paper if settings.preset == "paper" else _find_automatically
    found = find(recording, settings, lambda share, step: report(SEARCH_SHARE * share, step))
    report(SEARCH_SHARE, "Measuring the executions")
    sets = _measured(recording, found) if found.groups else ()
    report(1.0, "Done")
    notes = found.notes if sets else (NO_EXERCISE, *found.notes)
    notes = with_sensor_warnings((*notes, *sensor_notes(recording, sets)), recording)
    return Analysis(
        sets,
        settings=settings,
        chosen=found.chosen,
        rests=found.rests,
        notes=notes,
        bouts=found.bouts,
    )


def _find_automatically(recording: Recording, settings: Settings, progress: Progress) -> Detected:
    signal = movement(recording, settings.sensors, settings.working_rate_hz)
    found = detect(signal, settings, progress)
    groups = group_executions(
        recording, found.executions, sensors=settings.sensors, max_sets=settings.max_sets
    )
    chosen = replace(found.chosen, max_sets=settings.max_sets or len(groups) or None)
    return replace(found, groups=groups, chosen=chosen)


def _measured(recording: Recording, found: Detected) -> tuple[ExecutionSet, ...]:
    groups, spans = found.groups, [sorted(group.spans) for group in found.groups]
    means = trace_means(recording, spans)
    if found.chosen.preset == "paper":  # Its motif sets do not say which exercise they are of.
        numbered = zip(groups, number_exercises(recording, spans, means=means), strict=True)
        groups = tuple(replace(group, exercise_number=n) for group, n in numbered)
    sets = describe_sets(recording, groups, sensors=found.chosen.sensors)
    return suggest(recording, sets, means=means)


def _check(recording: object, settings: object) -> None:
    if not isinstance(recording, Recording):
        raise InvalidValueError(
            f"analyze takes a Recording, not {type(recording).__name__}. Make one with "
            "data_loaders.load(path) or Recording.from_arrays."
        )
    if not isinstance(settings, Settings | None):
        raise InvalidValueError(
            f"settings must be a Settings, not {type(settings).__name__}: Settings(shortest_s=2)."
        )
