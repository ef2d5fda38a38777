"""The exercise that is open: its name and measure, what is unsure in it, and its sets."""

from app.dashboard import selecting, steps
from app.dashboard.actions import MenuItem, button, menu
from app.dashboard.markup import Content, Html, tag
from app.dashboard.open_visit import OpenVisit
from app.dashboard.views.review import advanced, cards, inspector
from app.dashboard.widgets import SIDES
from physio_motif import Recording
from physio_motif.bouts import Bout
from physio_motif.measures.accuracy import checked_against
from physio_motif.measures.leading import measure_choices
from physio_motif.measures.sides import LEAST_RANGE_DEG
from physio_motif.motion import Motion
from physio_motif.placement import joints_between, measure_title, sensor_of
from physio_motif.presentation import phrases, wording
from physio_motif.review import ReviewedExercise
from physio_motif.review.marks import LONGEST_NAME

BOUT_CORRECTIONS = {
    "other_end": "It starts at the other end",
    "each_is_two": "Each is two: count twice as many",
    "two_are_one": "Two are one: count half as many",
    "other_movement": "This is no exercise",
}
NOTHING_FOUND = "If there was exercise, drag over one execution, then choose “Find more like this”."


def markup(visit: OpenVisit) -> Html:
    session = visit.session
    if exercise := visit.exercise:
        bouts = visit.bouts_of(exercise)
        content = [
            _heading(visit, exercise, bouts),
            (_unsure(visit, bout) for bout in bouts if bout.other_reading),
            inspector.markup(visit),
            cards.markup(visit, exercise),
            _footnotes(visit, exercise),
        ]
    elif bout := visit.other_movement:
        content = [_other_movement(visit, bout), inspector.markup(visit)]
    else:
        advice = tag("p.notice", " ".join([*session.analysis.notes, NOTHING_FOUND]))
        content = [advice, inspector.markup(visit)]
    return tag("section.opened", content)


def _heading(visit: OpenVisit, exercise: ReviewedExercise, bouts: list[Bout]) -> Html:
    number, suggested = exercise.number, exercise.suggested_name
    known = visit.known_names
    name = tag(
        "input.name",
        value=exercise.name or "",
        placeholder=f"Name exercise {number}",
        aria_label="Name of the exercise",
        maxlength=LONGEST_NAME,
        list="known-names",
        dir="auto",
        autocomplete="off",
        data_key=visit.scope,  # One box serves all exercises, so typing outlives a turn.
        data_save=visit.does(steps.name_exercise),
        data_received=visit.tab.received,
    )
    accept = (
        suggested
        and suggested != exercise.name
        and button(
            ["Call it “", tag("bdi", suggested), "”"],
            visit.does_here(steps.name_exercise, suggested),
            "suggested",
        )
    )
    sides = [
        (words, visit.does_here(steps.choose_side, number, side)) for side, words in SIDES.items()
    ]
    sides.append(("As measured", visit.does_here(steps.choose_side, number, None)))
    measures = [
        (measure_title(key), visit.does_here(steps.choose_measure, number, key))
        for key in measure_choices(Motion.of(visit.session.recording))
    ]
    controls = [
        menu("Side", sides, chosen=SIDES.get(exercise.side or "")),
        len(measures) > 1 and menu("Measure", measures, chosen=measure_title(exercise.measure)),
        menu("Wrongly found?", _corrections(visit, exercise, bouts)),
        len(visit.session.exercises) > 1
        and button(
            "Next exercise ›",
            visit.does(selecting.turn, 1),
            enabled=number < len(visit.session.exercises),
            data_repeats=True,
        ),
    ]
    return tag(
        "div.bar",
        name,
        tag("datalist", (tag("option", value=one) for one in known), id="known-names"),
        accept,
        tag("div.controls", controls),
    )


def _corrections(visit: OpenVisit, exercise: ReviewedExercise, bouts: list[Bout]) -> list[MenuItem]:
    """Those of all its bouts, of the bout that was last clicked, and of the exercise as a whole."""

    def of_bouts(chosen: list[Bout]) -> list[MenuItem]:
        spans = [bout.span for bout in chosen]
        return [
            (words, visit.does_here(steps.correct_bouts, spans, how))
            for how, words in BOUT_CORRECTIONS.items()
        ]

    items = of_bouts(bouts)
    if len(bouts) > 1:
        at_s = visit.picked_s[-1] if visit.picked_s else visit.at_s or 0.0
        nearest = min(bouts, key=lambda bout: max(bout.span[0] - at_s, at_s - bout.span[1]))
        time = wording.clock(nearest.span[0], visit.session.recording.started_at)
        items = [
            f"All {len(bouts)} bouts",
            *items,
            f"Only the bout at {time}",
            *of_bouts([nearest]),
        ]
    if len(exercise.sets) > 1:
        split = visit.does_here(steps.split_exercise, exercise.number)
        items += ["Its sets", ("These are two exercises", split)]
    merges = [
        (
            phrases.short_title(other),
            visit.does_here(steps.merge_exercises, other.number, exercise.number),
        )
        for other in visit.session.exercises
        if other is not exercise
    ]
    return [*items, "It is the same as", *merges] if merges else items


def _unsure(visit: OpenVisit, bout: Bout) -> Html:
    assert bout.other_reading
    kind, other_count = bout.other_reading.kind, len(bout.other_reading.spans)
    offers = {"other_end": "Start at the other end", "other_movement": "This is no exercise"}
    offer = offers.get(kind, f"Count {other_count}")
    doubt = phrases.doubt(bout, visit.session.recording.started_at)
    return tag(
        "div.notice.bar",
        tag("span", tag("b", "Unsure: "), doubt),
        button(offer, visit.does_here(steps.correct_bouts, [bout.span], kind)),
        button(
            "It is right as it is", visit.does_here(steps.correct_bouts, [bout.span], "confirm")
        ),
    )


def _other_movement(visit: OpenVisit, bout: Bout) -> Content:
    words = (
        f"Something is repeated {len(bout.spans)} times here, but it looks like walking or "
        "handling something rather than an exercise. It is not counted."
    )
    is_unsure = bout.other_reading is not None
    confirm = visit.does_here(steps.correct_bouts, [bout.span], "confirm")
    return tag(
        "div.card",
        tag("h2", "Other movement"),
        tag("p", is_unsure and tag("b", "Unsure: this may be an exercise. "), words),
        tag(
            "div.bar",
            button(
                "This is an exercise", visit.does_here(steps.correct_bouts, [bout.span], "exercise")
            ),
            is_unsure and button("It is right as it is", confirm),
        ),
    )


def _footnotes(visit: OpenVisit, exercise: ReviewedExercise) -> Content:
    session, summary = visit.session, exercise.summary
    sides = phrases.sides_of(session.sides, exercise.number)
    joints = [
        phrases.measured(key, range_deg)
        for key, range_deg in summary.ranges_deg.items()
        if sensor_of(key) is None
        and key != exercise.measure
        and range_deg >= LEAST_RANGE_DEG
        and not any(key.endswith(one.joint) for one in sides)
    ]
    facts = {
        "Prescribed": exercise.prescription and phrases.prescribed(exercise.prescription),
        "Range": phrases.unmeasured_target(summary),
        "Other joints": wording.joined(joints),
        "Left and right": [tag("p.short" if one.flagged else "p", one.text) for one in sides],
        "Accuracy": summary.range_deg is not None
        and checked_against(exercise.measure, session.recording),
        "Joint angles": _lacks_places(session.recording)
        and button("Say where the sensors are worn", visit.does(advanced.unfold, "sensors")),
    }
    rows = ([tag("dt", name), tag("dd", fact)] for name, fact in facts.items() if fact)
    return tag("dl.facts.soft", rows)


def _lacks_places(recording: Recording) -> bool:
    """Whether the sensors show no joint, and might once all have a place."""
    sensors, places = recording.sensors, recording.placements
    return len(sensors) > max(len(places), 1) and not joints_between(places)
