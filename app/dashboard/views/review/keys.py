"""The review page's keys. assets/keys.js looks them up in their list on the page."""

from app.dashboard import actions, selecting, steps
from app.dashboard.markup import Html, tag
from app.dashboard.open_visit import OpenVisit
from app.dashboard.tab import Tab
from app.dashboard.views.review import accepting

MOST_LABEL_KEYS = 9
HINT = (
    "A label goes to the selected executions, or else to the framed set. To select several, "
    "drag over them on the timeline, or click with Shift or Ctrl. On a Mac, ⌘ stands for Ctrl."
)


def markup(visit: OpenVisit) -> Html:
    does = visit.does
    keys = [
        (str(number), str(number), label, does(steps.label_by_key, label))
        for number, label in enumerate(visit.labels[:MOST_LABEL_KEYS], 1)
    ]
    keys += [
        ("n", "N", "Next to label or settle", does(selecting.next_set)),
        ("a", "A", "Accept all…, then label the rest", does(accepting.ask)),
        ("j", "J", "Next exercise", does(selecting.turn, 1)),
        ("k", "K", "Previous exercise", does(selecting.turn, -1)),
        ("arrowright", "→", "Next execution", does(selecting.step, 1)),
        ("arrowleft", "←", "Previous execution", does(selecting.step, -1)),
        ("shift+arrowright", "Shift →", "Select the next too", does(selecting.step, 1, True)),
        ("shift+arrowleft", "Shift ←", "Select the previous too", does(selecting.step, -1, True)),
        ("delete backspace", "Delete", "Remove the selected", does(steps.remove_picked)),
        ("escape", "Esc", "Select none", does(selecting.let_go)),
        ("ctrl+z", "Ctrl Z", "Undo", does(steps.undo)),
        ("ctrl+y ctrl+shift+z", "Ctrl Y", "Redo", does(steps.redo)),
    ]
    lines = (
        tag("li", tag("kbd", shown), " ", tag("bdi", words), data_keys=names, data_press=doing)
        for names, shown, words, doing in keys
    )
    is_unfolded = visit.unfolded == "keys"
    naming = tag(
        "li", tag("kbd", "E"), " Name the exercise", data_keys="e", data_edits="input.name"
    )
    return tag(
        "div.keys",
        tag("ul", lines, naming),
        tag("p.soft", HINT),
        hidden=not is_unfolded,
        data_reveal=is_unfolded,
        data_word=actions.does(stray_word),
    )


@actions.action
def stray_word(tab: Tab) -> None:
    """Like any action, this also closes a confirmation that the word's first letter has opened."""
    tab.warn("That looked like a word, and was ignored. To name the exercise, press E first.")
