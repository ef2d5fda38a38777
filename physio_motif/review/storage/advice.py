"""What prescriptions and earlier sessions suggest for a session, kept so that it opens quickly.

The row is stored with a digest of all that it was worked out from, and counts only while that
is the same.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from sqlite3 import Connection

from physio_motif.results import Suggestion
from physio_motif.review.storage.document import to_json


@dataclass(frozen=True)
class Advice:
    basis: str = ""
    """The digest. It is empty where there is nothing to go by."""
    names: Mapping[int, str] = field(default_factory=dict)
    """By the exercise's number."""
    labels: Mapping[str, Suggestion | None] = field(default_factory=dict)
    """By the set's name, where it takes the place of what the visit alone suggests."""


def stored(db: Connection, session_id: int) -> Advice:
    row = db.execute("SELECT advice FROM advice WHERE session = ?", (session_id,)).fetchone()
    if row is None:
        return Advice()
    values = json.loads(row["advice"])
    return Advice(
        values["basis"],
        {int(number): name for number, name in values["names"].items()},
        {name: one and Suggestion(**one) for name, one in values["labels"].items()},
    )


def keep(db: Connection, session_id: int, advice: Advice) -> None:
    query = "INSERT OR REPLACE INTO advice SELECT id, ? FROM sessions WHERE id = ?"
    db.execute(query, (to_json(asdict(advice)), session_id))


def drop(db: Connection, patient_id: int) -> None:
    """A patient's rows quote their other sessions, so they go when one of those leaves."""
    query = "DELETE FROM advice WHERE session IN (SELECT id FROM sessions WHERE patient_id = ?)"
    db.execute(query, (patient_id,))
