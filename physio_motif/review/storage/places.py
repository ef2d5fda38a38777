"""Where sensors were worn in other sessions. The caller holds the transaction."""

import json
from sqlite3 import Connection, Row

from physio_motif.placement import ELSEWHERE, place_from_name
from physio_motif.review.measure import numbered_by_order


def unplaced(db: Connection, session: Row) -> list[str]:
    """The sensors that have a name of their own, and whose place nothing tells."""
    about = json.loads(session["recording"])
    names = [one["name"] for one in about["sensors"]]
    if numbered_by_order(names, about["sources"]):
        return []
    placed = said(db, session["id"])
    return [name for name in names if not (name in placed or place_from_name(name))]


def said(db: Connection, session_id: int) -> dict[str, str]:
    """The places that a session's sensors were given."""
    query = "SELECT sensor, place FROM placements WHERE session = ? AND place IS NOT NULL"
    return {row["sensor"]: row["place"] for row in db.execute(query, (session_id,))}


def as_before(db: Connection, session: Row) -> dict[str, str]:
    """For each unplaced sensor, where this patient last wore it."""
    query = """SELECT place, recording FROM sessions
        CROSS JOIN placements ON session = id AND sensor = ?
        WHERE patient_id = ? AND id != ? ORDER BY date DESC, id DESC LIMIT 1"""
    found = {}
    for name in unplaced(db, session):
        row = db.execute(query, (name, session["patient_id"], session["id"])).fetchone()
        if row and row["place"] and _has_names(row):
            found[name] = row["place"]
    return found


def as_last_used(db: Connection, session: Row) -> dict[str, str]:
    """For the unplaced sensors, where they were worn when anyone last used one of them."""
    query = "SELECT max(session) FROM placements WHERE sensor = ? AND session != ?"
    names = unplaced(db, session)
    last = max((db.execute(query, (x, session["id"])).fetchone()[0] or 0 for x in names), default=0)
    row = db.execute("SELECT recording FROM sessions WHERE id = ?", (last,)).fetchone()
    places = said(db, last) if row and _has_names(row) else {}
    return {name: places[name] for name in names if places.get(name, ELSEWHERE) != ELSEWHERE}


def last_placed(db: Connection, session: Row) -> int | None:
    """The patient's latest other session in which sensors were given places."""
    query = """SELECT id FROM sessions WHERE patient_id = ? AND id != ?
        AND EXISTS (SELECT 1 FROM placements WHERE session = id) ORDER BY date DESC, id DESC"""
    row = db.execute(query, (session["patient_id"], session["id"])).fetchone()
    return row["id"] if row else None


def lacking(db: Connection, session: Row) -> dict[int, dict[str, str]]:
    """The patient's other sessions that have a session's sensors unplaced, with their places."""
    places = said(db, session["id"]) if _has_names(session) else {}
    query = "SELECT * FROM sessions WHERE patient_id = ? AND id != ? ORDER BY date, id"
    found = {}
    for row in db.execute(query, (session["patient_id"], session["id"])) if places else ():
        taken = set(said(db, row["id"]).values())
        own = {x: places[x] for x in unplaced(db, row) if x in places and places[x] not in taken}
        if own:
            found[row["id"]] = own
    return found


def _has_names(session: Row) -> bool:
    about = json.loads(session["recording"])
    return not numbered_by_order((one["name"] for one in about["sensors"]), about["sources"])
