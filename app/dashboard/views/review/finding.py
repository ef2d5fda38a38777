"""How the open exercise was found: its rests, its starting pose and the start and end mask."""

from functools import partial

import numpy as np

from app.dashboard import markup, traces, widgets
from app.dashboard.markup import Html, tag
from app.dashboard.open_visit import OpenVisit
from physio_motif import Recording
from physio_motif.bouts import Bout
from physio_motif.motion import Motion
from physio_motif.palette import COLOURS
from physio_motif.presentation import svg, wording
from physio_motif.presentation.chart import Axis, Chart, Line, Mark, Shade, clock_axis

WIDTH, HEIGHT = 1000, 150
MOST_BOUTS = 6
POINTS = 1500
MASK_HEIGHT = 0.1
DISTANCE = Axis(
    (0, 100), {0: "0", 50: "50", 100: "100"}, "Distance from the starting pose (% of the range)"
)
STORY = (
    "The rests (grey) show the pose in which the exercise starts. The curve is how far the body "
    "is from that pose. An execution may start or end only where it is near: that is the mask "
    "(green). Between such places, the movement that repeats was searched for."
)


def show(visit: OpenVisit) -> None:
    session, exercise, other = visit.session, visit.exercise, visit.other_movement
    bouts = visit.bouts_of(exercise) if exercise else [other] if other else []
    if session.analysis.settings.preset == "paper" or not bouts:
        widgets.text("Nothing here was found by the automatic method.", "soft")
        return
    pictures = [
        traces.remembered(
            session.recording, ("found", bout.spans), partial(_bout, session.recording, bout)
        )
        for bout in bouts[:MOST_BOUTS]
    ]
    markup.show("finding", tag("div.stack", tag("p.soft", STORY), pictures))


def _bout(recording: Recording, bout: Bout) -> Html:
    from physio_motif.detection.repetitions.guidance import guidance_of

    guidance = guidance_of(Motion.of(recording), bout.spans)
    times_s, step = guidance.times_s, -(-len(guidance.times_s) // POINTS)
    edges = np.flatnonzero(np.diff(guidance.mask, prepend=False, append=False)).reshape(-1, 2)
    marks: list[Mark] = [
        *(Shade(span, "muted") for span in guidance.rests),
        *(Shade((times_s[a], times_s[b - 1]), "mask", COLOURS[2], MASK_HEIGHT) for a, b in edges),
        *(Line((one, one), DISTANCE.limits, "cut") for one in np.unique(bout.spans)),
        Line(times_s[::step], 100 * guidance.distance[::step], "trace"),
    ]
    time = clock_axis((times_s[0], times_s[-1]), recording.started_at)
    drawing = svg.draw(Chart("How the bout was found", time, DISTANCE, marks), WIDTH, HEIGHT)
    if guidance.rest:
        guide = f"the rest at {wording.clock(guidance.rest[0], recording.started_at)}"
    else:
        guide = "a turning point of the movement, since no rest is in that pose"
    words = f"{wording.counted(len(bout.spans), 'repetition')}. The starting pose is {guide}."
    return tag("div", drawing.for_page("finding"), tag("p", words))
