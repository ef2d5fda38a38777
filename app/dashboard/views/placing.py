"""Say where the sensors are worn, by clicking on a body."""

from app.dashboard.actions import action, button, does
from app.dashboard.markup import Html, tag
from app.dashboard.tab import Tab
from app.dashboard.views.body import body
from physio_motif.placement import ELSEWHERE, joints_between, measure_title
from physio_motif.presentation import wording
from physio_motif.recording import warnings_in
from physio_motif.review import Session

ADVICE = (
    "Choose a sensor, then click where it is worn. A sensor on each side of a joint gives that "
    "joint's angle. The places are remembered for the next recordings."
)


def markup(tab: Tab, session: Session) -> Html:
    names, places = list(session.recording.sensors), session.recording.placements
    unplaced = (name for name in names if name not in places)
    chosen = tab.sensor if tab.sensor in names else next(unplaced, names[0])
    worn: dict[str, list[str]] = {}
    for number, name in enumerate(names, 1):
        worn.setdefault(places.get(name, ""), []).append(str(number))
    rows = (
        button(
            tag(
                "div",
                tag("b", f"{number}. ", tag("bdi", name)),
                tag("span.soft", _words(places.get(name))),
            ),
            does(choose, name),
            "row",
            aria_current="true" if name == chosen else None,
        )
        for number, name in enumerate(names, 1)
    )
    joints = wording.joined(measure_title(joint.name) for joint in joints_between(places))
    return tag(
        "div.placing",
        body(
            {place: ",".join(numbers) for place, numbers in worn.items()},
            lambda place: does(put, session.id, chosen, place),
        ),
        tag(
            "div.stack",
            tag("p.soft", ADVICE),
            (tag("p.notice", one) for one in warnings_in(session.analysis.notes)),
            rows,
            tag("div", button("It is worn elsewhere", does(put, session.id, chosen, ELSEWHERE))),
            tag("p", tag("b", "Joint angles: "), joints or "none yet"),
        ),
    )


@action
def choose(tab: Tab, sensor: str) -> None:
    tab.sensor = sensor


@action
def put(tab: Tab, session_id: int, shown: str, place: str) -> None:
    """Place the chosen sensor. One that was there takes its old place, which mends a swap."""
    recording = tab.workspace.session(session_id).recording
    sensor = tab.sensor if tab.sensor and tab.sensor in recording.sensors else shown
    places = recording.placements
    there = [name for name, its in places.items() if its == place != ELSEWHERE]
    swapped = dict.fromkeys(there, places.get(sensor, ELSEWHERE))
    tab.workspace.place_sensors(session_id, swapped | {sensor: place})
    tab.sensor = None


def _words(place: str | None) -> str:
    return {None: "no place yet", ELSEWHERE: "elsewhere"}.get(place) or str(place).replace("_", " ")
