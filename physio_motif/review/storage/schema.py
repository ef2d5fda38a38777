"""The workspace's tables, as the steps that made each version of them."""


def _session_rows(table: str, columns: str) -> tuple[str, ...]:
    """A table of rows numbered from 0 in each session, which only the session's end removes."""
    refuse = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
    return (
        f"""CREATE TABLE {table} (
            session INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
            number INTEGER NOT NULL,
            {columns},
            PRIMARY KEY (session, number))""",
        f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}",
        f"""CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table}
            WHEN EXISTS (SELECT 1 FROM sessions WHERE id = OLD.session) {refuse}""",
    )


# Step n takes a file from version n to n + 1. A released step is never edited: append another.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE preferences (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
        "CREATE TABLE patients (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE)",
        """CREATE TABLE sessions (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
            exercise TEXT NOT NULL,
            side TEXT,
            date TEXT,
            fingerprint TEXT NOT NULL UNIQUE,
            recording TEXT NOT NULL)""",
        "CREATE INDEX sessions_by_patient ON sessions (patient_id)",
        *_session_rows("signals", "acc BLOB NOT NULL, gyr BLOB"),
        *_session_rows("analyses", "version TEXT NOT NULL, analysis TEXT NOT NULL"),
        *_session_rows("layouts", "sets TEXT NOT NULL"),
        *_session_rows(
            "states",
            "parent INTEGER, analysis INTEGER NOT NULL, layout INTEGER NOT NULL, "
            "marks TEXT NOT NULL, figures TEXT NOT NULL",
        ),
        *_session_rows(
            "history",
            "at TEXT, author TEXT NOT NULL, action TEXT NOT NULL, text TEXT NOT NULL, "
            "state INTEGER NOT NULL",
        ),
    ),
    (
        "ALTER TABLE patients ADD COLUMN record_number TEXT",
        "ALTER TABLE patients ADD COLUMN birth_date TEXT",
        """CREATE TABLE prescriptions (
            patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
            course TEXT NOT NULL,
            since TEXT NOT NULL,
            exercise TEXT NOT NULL,
            prescription TEXT NOT NULL,
            PRIMARY KEY (patient_id, course, since))""",
        "DROP INDEX sessions_by_patient",
        "CREATE INDEX sessions_by_patient ON sessions (patient_id, date)",
        # The figures move from every state to tables that hold the present ones only.
        "DROP TRIGGER states_no_update",
        "DROP TRIGGER states_no_delete",
        "ALTER TABLE states RENAME TO old_states",
        *_session_rows(
            "states",
            "parent INTEGER, analysis INTEGER NOT NULL, layout INTEGER NOT NULL, "
            "marks TEXT NOT NULL",
        ),
        """INSERT INTO states
            SELECT session, number, parent, analysis, layout, marks FROM old_states""",
        "DROP TABLE old_states",
        "ALTER TABLE sessions ADD COLUMN pain INTEGER",
        "ALTER TABLE sessions ADD COLUMN prescribed INTEGER",
        """CREATE TABLE exercises (
            session INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
            number INTEGER NOT NULL,
            course TEXT,
            side TEXT,
            labelled INTEGER NOT NULL,
            waiting INTEGER NOT NULL,
            recut INTEGER NOT NULL,
            measure_chosen INTEGER NOT NULL,
            figures TEXT NOT NULL,
            PRIMARY KEY (session, number))""",
        """CREATE TABLE placements (
            session INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
            sensor TEXT NOT NULL,
            place TEXT,
            PRIMARY KEY (session, sensor))""",
        "CREATE INDEX placements_by_sensor ON placements (sensor, session)",
        """CREATE TABLE advice (
            session INTEGER PRIMARY KEY REFERENCES sessions ON DELETE CASCADE,
            advice TEXT NOT NULL)""",
    ),
    (
        "ALTER TABLE patients ADD COLUMN uid TEXT",
        "UPDATE patients SET uid = lower(hex(randomblob(8)))",
        # It is not unique, since earlier versions let two patients have one number.
        "CREATE INDEX patients_by_number ON patients (record_number COLLATE NOCASE)",
        """CREATE TABLE identities (
            uid TEXT PRIMARY KEY,
            patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE)""",
        "CREATE INDEX identities_by_patient ON identities (patient_id)",
        "INSERT INTO identities SELECT uid, id FROM patients",
        """CREATE TABLE programme (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
            uid TEXT NOT NULL DEFAULT (lower(hex(randomblob(8)))),
            key TEXT NOT NULL,
            name TEXT NOT NULL,
            UNIQUE (patient_id, key))""",
        """CREATE TABLE names (
            session INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
            given TEXT NOT NULL,
            exercise_id INTEGER NOT NULL REFERENCES programme ON DELETE CASCADE,
            name TEXT NOT NULL,
            PRIMARY KEY (session, given))""",
        "CREATE INDEX names_by_exercise ON names (exercise_id)",
        """CREATE TABLE choices (
            id INTEGER PRIMARY KEY,
            exercise_id INTEGER NOT NULL REFERENCES programme ON DELETE CASCADE,
            side TEXT,
            measure TEXT NOT NULL,
            session INTEGER,
            state INTEGER,
            undone INTEGER NOT NULL DEFAULT 0)""",
        "CREATE INDEX choices_by_exercise ON choices (exercise_id)",
        "CREATE INDEX choices_by_step ON choices (session, state)",
        "ALTER TABLE prescriptions RENAME TO old_prescriptions",
        """CREATE TABLE prescriptions (
            exercise_id INTEGER NOT NULL REFERENCES programme ON DELETE CASCADE,
            since TEXT NOT NULL,
            side TEXT NOT NULL,
            prescription TEXT,
            measures TEXT NOT NULL,
            written_at TEXT,
            PRIMARY KEY (exercise_id, since, side))""",
        """INSERT OR IGNORE INTO programme (patient_id, key, name)
            SELECT patient_id, course, exercise FROM old_prescriptions ORDER BY since DESC""",
        """INSERT INTO prescriptions SELECT id, since, '', prescription, '[]', NULL
            FROM old_prescriptions AS old
            JOIN programme ON programme.patient_id = old.patient_id AND key = course""",
        "DROP TABLE old_prescriptions",
        # These two follow from the sessions, and are filled again.
        "DELETE FROM advice",
        "DROP TABLE exercises",
        """CREATE TABLE exercises (
            session INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
            number INTEGER NOT NULL,
            exercise_id INTEGER,
            side TEXT,
            labelled INTEGER NOT NULL,
            waiting INTEGER NOT NULL,
            recut INTEGER NOT NULL,
            measure_chosen INTEGER NOT NULL,
            figures TEXT NOT NULL,
            turns TEXT NOT NULL,
            turns_of TEXT NOT NULL,
            PRIMARY KEY (session, number))""",
        "CREATE INDEX exercises_by_programme ON exercises (exercise_id, measure_chosen)",
        "ALTER TABLE sessions ADD COLUMN unsure INTEGER NOT NULL DEFAULT 0",
    ),
)
