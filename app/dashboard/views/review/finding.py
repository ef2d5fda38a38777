"""How the open exercise was found: its rests, its starting pose and the start and end mask."""

from functools import partial

import numpy as np

from app.dashboard import formatting, markup, traces, widgets
from app.dashboard.markup import Content, Html, tag
from app.dashboard.open_visit import OpenVisit
from app.dashboard.pictures.plot import Plot, label
from physio_motif import Recording
from physio_motif._runtime.types import Span
from physio_motif.curves import Curve
from physio_motif.results import Bout

WIDTH, HEIGHT = 1000, 150
MOST_BOUTS = 6
POINTS = 1500
STORY = (
    "The rests (grey) show the pose in which the exercise starts. The curve is how far the body "
    "is from that pose. An execution may start or end only where it is near: that is the mask "
    "(green). Between such places, the movement that repeats was searched for."
)


def show(visit: OpenVisit) -> None:
    session, exercise = visit.session, visit.exercise
    bouts = [bout for bout in session.bouts if bout.span == visit.other_movement]
    bouts = visit.bouts_of(exercise) if exercise else bouts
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
    from physio_motif.detection.guidance import guidance_of

    guidance = guidance_of(recording, bout.spans)
    times_s = guidance.times_s
    plot = Plot(WIDTH, HEIGHT, (float(times_s[0]), float(times_s[-1])), (0, 50, 100))

    def box(span: Span, look: str, top: float, height: float) -> Html:
        left, right = (plot.x(float(np.clip(time_s, *plot.across))) for time_s in span)
        return tag(f"rect.{look}", x=left, y=top, width=max(right - left, 1), height=height)

    top, bottom = plot.y(100), plot.y(0)
    edges = np.flatnonzero(np.diff(guidance.mask, prepend=False, append=False)).reshape(-1, 2)
    parts: list[Content] = [
        label(0, 10, "Distance from the starting pose (% of the range)", "start"),
        (box(span, "rest", top, bottom - top) for span in guidance.rests),
        (box((times_s[first], times_s[last - 1]), "mask", bottom - 9, 12) for first, last in edges),
        plot.grid(),
        (plot.line([(one, 0), (one, 100)], "cut") for one in np.unique(bout.spans).tolist()),
        plot.curve(Curve(times_s, 100 * guidance.distance, False), "trace", POINTS),
        (
            plot.below(time_s, formatting.clock_time(recording, time_s))
            for time_s in np.linspace(*plot.across, 6).tolist()
        ),
    ]
    if guidance.rest:
        guide = f"the rest at {formatting.clock_time(recording, guidance.rest[0])}"
    else:
        guide = "a turning point of the movement, since no rest is in that pose"
    words = f"{formatting.counted(len(bout.spans), 'repetition')}. The starting pose is {guide}."
    return tag("div", plot.picture("finding", "How the bout was found", parts), tag("p", words))
