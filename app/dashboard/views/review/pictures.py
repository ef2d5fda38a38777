"""The pictures on a set's card: its curves with their targets, and a protractor."""

from app.dashboard import traces
from app.dashboard.markup import Html, tag
from physio_motif import ExecutionSet, Recording
from physio_motif.palette import set_colours
from physio_motif.presentation import svg
from physio_motif.presentation.protractor import protractor
from physio_motif.presentation.visit_charts import Bundle, curve_axes, curves_chart, typical
from physio_motif.review import Prescription, ReviewedExercise

SIZE, LARGE_SIZE = (244, 124), (430, 220)


def set_pictures(
    recording: Recording,
    exercise: ReviewedExercise,
    group: ExecutionSet,
    index: int | None = None,
    *,
    large: bool = False,
) -> Html:
    """The set's curves and range, with its representative or its execution `index` in bold."""
    target, colour = exercise.prescription or Prescription(), set_colours(exercise.sets)[group.name]
    shared = (target, *map(traces.shape, exercise.sets))

    def draw() -> Html:
        by_set = [traces.curves(recording, one, one.leading_measure) for one in exercise.sets]
        curves = by_set[exercise.sets.index(group)]
        bold = typical(group, curves) if index is None else curves[index]
        alike = [one for one in by_set if one[0].is_angle == bold.is_angle]
        axes = traces.remembered(
            recording, ("axes", bold.is_angle, shared), lambda: curve_axes(alike, target)
        )
        chart = curves_chart([Bundle(bold, curves, colour)], axes, target, len(by_set))
        pictures = [svg.draw(chart, *(LARGE_SIZE if large else SIZE)).for_page("curves")]
        ranges = [one.range_of(group.leading_measure) for one in group.executions]
        if (main := group.leading_range_deg if index is None else ranges[index]) is not None:
            known = [one for one in ranges if one is not None]
            dial = protractor(main, known, target.least_range_deg, colour)
            pictures.append(dial.for_page("protractor"))
        return tag("div.pictures.large" if large else "div.pictures", pictures)

    key = ("pictures", group.name, group.representative.start_s, index, large, shared)
    return traces.remembered(recording, key, draw)
