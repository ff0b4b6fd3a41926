"""The SQLite file that holds a ward's events, and its schema."""

import sqlite3
from pathlib import Path

from monitor.errors import InputError

FILE_NAME = "monitor.sqlite"

# One script for each version of the schema. Add to the end; never change one that is released.
_MIGRATIONS = (
    """
    CREATE TABLE events (seq INTEGER PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE alarms (
        seq INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        is_open INTEGER NOT NULL,
        json TEXT NOT NULL
    );
    CREATE INDEX open_alarms ON alarms (seq) WHERE is_open;
    """,
)


def open_database(folder: Path | None) -> sqlite3.Connection:
    """Open, lock and migrate the database in `folder`. With None, it is a temporary one."""
    try:
        if folder is None:
            return _prepare(sqlite3.connect("", check_same_thread=False))
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / FILE_NAME).touch(mode=0o600)
        return _prepare(sqlite3.connect(folder / FILE_NAME, timeout=0, check_same_thread=False))
    except OSError as error:
        cause = f"{error.strerror}; choose a folder that can be written to"
    except sqlite3.Error as error:
        cause = f"{FILE_NAME} cannot be used ({error}); restore it, or choose another folder"
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            cause = "another monitor is using it; stop that one, or choose another folder"
    except InputError as error:
        cause = str(error)
    raise InputError(f"{folder}: {cause}")


def _prepare(database: sqlite3.Connection) -> sqlite3.Connection:
    try:
        # The lock is held until the process ends, however it ends.
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version > len(_MIGRATIONS):
            raise InputError("its record was written by a newer monitor; upgrade this one")
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")
        database.executescript("BEGIN EXCLUSIVE; COMMIT;")
        for number, script in enumerate(_MIGRATIONS[version:], start=version + 1):
            database.executescript(f"BEGIN; {script} PRAGMA user_version = {number}; COMMIT;")
    except BaseException:
        database.close()
        raise
    return database
