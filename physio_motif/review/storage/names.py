"""Which exercise of the programme each name in a session stands for.

A state of a review is never rewritten, so it keeps a name as it was given. The `names` table links
that to an exercise, and has what it is called today. Outside the storage, only today's names are
seen. Renaming therefore changes a few rows, and no undo brings an old name back.
"""

from collections.abc import Callable
from itertools import count
from sqlite3 import Connection

from physio_motif.review.storage import programmes


def reader(db: Connection, session_id: int) -> Callable[[str], str]:
    """Turns a stored name into today's."""
    today = _names(db, session_id)
    return lambda given: today.get(given, given)


def writer(db: Connection, session_id: int) -> Callable[[str], str]:
    """Turns a name of today into the one to store, and links that to the patient's exercise."""
    today = _names(db, session_id)

    def stored(name: str) -> str:
        given = next((given for given, own in today.items() if own == name), None)
        if given is None:
            # The name may have been given here to an exercise that has been renamed since.
            free = (f"{name} {number}" if number else name for number in count())
            today[given := next(one for one in free if one not in today)] = name
            _link(db, session_id, given, name)
        return given

    return stored


def relink(db: Connection, session_id: int) -> None:
    """Link a session's names to the exercises of the patient whose it has become."""
    for given, name in _names(db, session_id).items():
        _link(db, session_id, given, name)


def sessions_naming(db: Connection, exercise_id: int) -> list[int]:
    query = "SELECT DISTINCT session FROM names WHERE exercise_id = ?"
    return [row["session"] for row in db.execute(query, (exercise_id,))]


def _names(db: Connection, session_id: int) -> dict[str, str]:
    query = "SELECT given, name FROM names WHERE session = ?"
    return {row["given"]: row["name"] for row in db.execute(query, (session_id,))}


def _link(db: Connection, session_id: int, given: str, name: str) -> None:
    row = db.execute("SELECT patient_id FROM sessions WHERE id = ?", (session_id,)).fetchone()
    exercise_id = programmes.identified(db, row["patient_id"], name)
    query = "INSERT OR REPLACE INTO names VALUES (?, ?, ?, ?)"
    db.execute(query, (session_id, given, exercise_id, name))
