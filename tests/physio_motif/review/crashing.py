"""Workspaces as a crash leaves them, and a look at a folder's files."""

import sqlite3
from contextlib import closing
from pathlib import Path

KEPT = Path(__file__).parents[3] / "tests" / "kept"
VERSION_1 = KEPT / "simulated-workspace-v1.sqlite"


def crash(path):
    """Leave the file and its journal as they are in the middle of a large write."""
    journal = Path(f"{path}-journal")
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute("BEGIN")
        db.execute("UPDATE patients SET name = 'Half written ' || id")
        db.execute("INSERT INTO history VALUES (1, 99, '', '', '', '', 0)")
        db.execute("INSERT INTO preferences VALUES ('large', zeroblob(3000000))")
        left = {one: one.read_bytes() for one in (path, journal)}
    for one, content in left.items():
        one.write_bytes(content)
    return journal


def files_in(folder):
    return {one.name: one.read_bytes() for one in folder.iterdir() if one.is_file()}


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        return db.execute(statement).fetchall()
