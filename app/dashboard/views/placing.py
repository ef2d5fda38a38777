"""Say where the sensors are worn, by clicking on a body."""

from functools import partial

from app.dashboard import analysing
from app.dashboard.actions import action, button, does
from app.dashboard.markup import Content, Html, tag
from app.dashboard.tab import Tab
from app.dashboard.views.body import body
from physio_motif.placement import ELSEWHERE, joints_between, measure_title
from physio_motif.presentation import phrases, wording
from physio_motif.recording import warnings_in
from physio_motif.review import Session, Workspace

ADVICE = (
    "Choose a sensor, then click where it is worn. A sensor on each side of a joint gives that "
    "joint's angle. The places are remembered for this patient's next recordings."
)
TAKEN_OVER = (
    "The sensors' places were taken over from another recording, perhaps another patient's. "
    "See “Sensors' places” below."
)
BY_ORDER = (
    "The files do not tell which sensor is which, so a range is compared with other visits only "
    "once you have said where the sensors are worn."
)


def markup(tab: Tab, session: Session) -> Html:
    names, places = list(session.recording.sensors), session.recording.placements
    unplaced = (name for name in names if name not in places)
    chosen = tab.sensor if tab.sensor in names else next(unplaced, names[0])
    worn: dict[str, list[str]] = {}
    for number, name in enumerate(names, 1):
        worn.setdefault(places.get(name, ""), []).append(str(number))
    turns = _turns(tab.workspace, session)
    rows = (
        button(
            tag(
                "div",
                tag("b", f"{number}. ", tag("bdi", name)),
                tag("span.soft", wording.joined([_words(places.get(name)), turns.get(name)])),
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
            _likely(tab, session),
            rows,
            tag("div", button("It is worn elsewhere", does(put, session.id, chosen, ELSEWHERE))),
            tag("p", tag("b", "Joint angles: "), joints or "none yet"),
            for_others(tab.workspace, session.id or 0),
        ),
    )


def for_others(workspace: Workspace, session_id: int) -> Content:
    """Offer a visit's places to the patient's visits in which those sensors have none."""
    if not (lacking := workspace.places_lacking(session_id)):
        return None
    visits = workspace.sessions(workspace.patient_at(None, session_id))
    which = phrases.visit_numbers([one for one in visits if one.id in lacking])
    words = f"At {which}, these sensors have no place. Were they worn in the same way?"
    accept = button("Place them there too", does(put_in_others, session_id, list(lacking)))
    return tag("div.notice.bar", tag("span", words), accept)


@action
def put_in_others(tab: Tab, session_id: int, offered: list[int]) -> None:
    lacking = tab.workspace.places_lacking(session_id)
    places = {one: lacking[one] for one in offered if one in lacking}
    tab.jobs.start("Placing the sensors", partial(analysing.place_all, tab.workspace, places))


@action
def put_all(tab: Tab, session_id: int, places: dict[str, str]) -> None:
    tab.workspace.place_sensors(session_id, places)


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


def _likely(tab: Tab, session: Session) -> Content:
    """These places are only offered: last time may have been another patient, or the other limb."""
    if not (places := tab.workspace.places_on_offer(session)):
        return None
    listed = wording.joined((f"{name} on the {_words(x)}" for name, x in places.items()), ", ")
    accept = button("Place them so", does(put_all, session.id, places))
    return tag("div.notice.bar", tag("span", f"Are they worn as last time, with {listed}?"), accept)


def _turns(workspace: Workspace, session: Session) -> dict[str, str]:
    """How far each sensor turns, which helps to tell sensors apart that have only a number."""
    if not any(one.by_order for one in session.summary.exercises):
        return {}
    visits = workspace.sessions(workspace.patient_at(session.patient_id))
    stored = next(one for one in visits if one.id == session.id)
    main = max(stored.exercises, key=lambda one: one.count)
    return {
        name: f"turns {wording.degrees(turn.range_deg)} in exercise {main.number}"
        for name, turn in main.turns.items()
        if turn.range_deg
    }


def _words(place: str | None) -> str:
    return {None: "no place yet", ELSEWHERE: "elsewhere"}.get(place) or str(place).replace("_", " ")
