"""Results as tables for a person to read."""

from typing import TYPE_CHECKING

from app.cli.output import counted, figure, print_table, show

if TYPE_CHECKING:
    from data_loaders.batch import Result
    from data_loaders.batch.tables import Results

_MEDIANS = {"duration_s": "Duration (s)", "hold_s": "Hold (s)", "range_deg": "Range (deg)"}


def show_sets(result: "Result") -> None:
    from physio_motif.export.rows import why_empty

    sets = result.analysis.sets
    total = sum(len(group.executions) for group in sets)
    found = f"{counted(total, 'execution')} in {counted(len(sets), 'set')}"
    simulated = " (simulated)" if result.simulated else ""
    show(f"{result.recording}{simulated}: {found if sets else 'no executions found'}")
    if sets:
        print_table(
            ("Set", "Executions", *_MEDIANS.values(), "Representative (s)", "Sensor", "Suggestion"),
            (
                (
                    f"{group.name} (unusual)" if group.unusual else group.name,
                    len(group.executions),
                    *(figure(group.summary.get(measure), 1) for measure in _MEDIANS),
                    f"{group.representative.start_s:.1f} to {group.representative.end_s:.1f}",
                    group.sensor,
                    group.suggestion and f"{group.suggestion.label}: {group.suggestion.reason}",
                )
                for group in sets
            ),
        )
    for note in (*why_empty(sets, _MEDIANS), *result.reading_notes, *result.analysis.notes):
        show(f"Note: {note}")
    show()


def show_subjects(results: "Results") -> None:
    from data_loaders.batch.tables import SUBJECTS

    counts = {
        "Subject": "subject",
        "Recordings": "n_recordings",
        "Failed": "n_failed",
        "Sets": "n_sets",
        "Executions": "n_executions",
        "Unusual": "n_unusual",
    }
    rows = ([row[name] for name in counts.values()] for row in SUBJECTS.rows(results))
    print_table(list(counts), rows)
