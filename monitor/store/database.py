"""SQLite with one writing thread, so that a caller can give up on a disk that hangs."""

import sqlite3
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from monitor.errors import InputError
from monitor.store.schema import EVERY_SECOND, MIGRATIONS

Statement = tuple[str, Sequence[Any]]
Row = dict[str, Any]


def insert(table: str, row: Mapping[str, Any], *, replace: bool = True) -> Statement:
    """Repeating it is harmless. The names must be the program's own."""
    columns = ", ".join(f'"{name}"' for name in row)
    verb = "REPLACE" if replace else "INSERT OR IGNORE"
    return f"{verb} INTO {table} ({columns}) VALUES ({', '.join('?' * len(row))})", [*row.values()]


def select(connection: sqlite3.Connection, query: str, *values: object) -> list[Row]:
    cursor = connection.execute(query, values)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor]


def connect(path: Path, mode: str) -> sqlite3.Connection:
    """`mode` is ro or rw. Neither creates a file."""
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    return sqlite3.connect(uri, uri=True, check_same_thread=False)


def make_private(path: Path) -> None:
    """Create a file that only its owner may read, or make it so, as after a restore."""
    if not path.exists():
        path.touch(mode=0o600)
    elif (mode := path.stat().st_mode) & 0o077:
        with suppress(PermissionError):
            path.chmod(mode & 0o700)


def migrate(connection: sqlite3.Connection, migrations: Sequence[str]) -> None:
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > len(migrations):
        raise InputError("it was written by a newer monitor; upgrade this one")
    for number, script in enumerate(migrations[version:], start=version + 1):
        connection.executescript(f"BEGIN; {script} PRAGMA user_version = {number}; COMMIT;")


class Database:
    """A ward's record. Its methods raise sqlite3.Error, and are safe to call from any thread."""

    def __init__(self, connection: sqlite3.Connection, path: Path | None) -> None:
        self._connection = connection
        # None if it is in memory.
        self.path = path
        self._writer = ThreadPoolExecutor(1, "store")

    @classmethod
    def open(cls, path: Path) -> "Database":
        make_private(path)
        connection = connect(path, "rw")
        try:
            migrate(connection, MIGRATIONS)
            connection.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA secure_delete = ON; BEGIN IMMEDIATE; COMMIT;"
            )
        except BaseException:
            connection.close()
            raise
        return cls(connection, path)

    @classmethod
    def copy_to_memory(cls, path: Path) -> "Database":
        """What can be read of a record that cannot be written, without its trends."""
        memory = sqlite3.connect(":memory:", check_same_thread=False)
        # A record that was closed cleanly has no WAL files, and SQLite cannot make them here.
        for mode in ("ro", "ro&immutable=1"):
            with suppress(sqlite3.Error), closing(connect(path, mode)) as stored:
                _copy(stored, memory)
                break
        migrate(memory, MIGRATIONS)
        return cls(memory, None)

    def write(self, statements: Sequence[Statement], *, durable: bool = True) -> Future[None]:
        """One transaction. Unless it is `durable`, a power cut may undo it."""

        def transact() -> None:
            self._connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            with self._connection:
                for statement in statements:
                    self._connection.execute(*statement)

        return self._writer.submit(transact)

    def read(self, query: str, *values: object) -> list[Row]:
        if self.path is None:
            return self._writer.submit(select, self._connection, query, *values).result()
        # A connection of its own, so that a long read delays no write.
        with closing(connect(self.path, "ro")) as connection:
            return select(connection, query, *values)

    def close(self) -> None:
        self._writer.shutdown()
        self._connection.close()


def _copy(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    version = source.execute("PRAGMA user_version").fetchone()[0]
    migrate(target, MIGRATIONS[:version])
    with target:
        for table in select(source, "SELECT name FROM sqlite_master WHERE type = 'table'"):
            if table["name"] not in EVERY_SECOND:
                for row in select(source, f"SELECT * FROM {table['name']}"):
                    target.execute(*insert(table["name"], row))
    target.execute(f"PRAGMA user_version = {version}")
