"""Where each event in a station's record came from, and so whether it has been taken before."""

from collections.abc import Sequence

from monitor.store.database import Row, Statement, insert
from monitor.store.folder import DataFolder

# They stand in for the table while the disk fails.
_IN_MEMORY = 5000


class Origins:
    """One thread adds; any may read. Rows outlive their stays, or those could come back."""

    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self._recent: dict[str, Row] = {}

    def add(self, row: Row) -> Statement:
        self._recent[row["key"]] = row
        while len(self._recent) > _IN_MEMORY and not self._folder.failure:
            del self._recent[next(iter(self._recent))]
        return insert("origins", row)

    def among(self, keys: Sequence[str]) -> set[str]:
        query = f"SELECT key FROM origins WHERE key IN ({', '.join('?' * len(keys))})"
        return {row["key"] for row in self._read(query, *keys)} | {*filter(self._recent.get, keys)}

    def find(self, **wanted: object) -> Row | None:
        """The newest with these values."""
        recent = reversed([*self._recent.values()])
        if row := next((row for row in recent if wanted.items() <= row.items()), None):
            return row
        condition = " AND ".join(f"{column} = ?" for column in wanted)
        query = f"SELECT * FROM origins WHERE {condition} ORDER BY rowid DESC LIMIT 1"
        return next(iter(self._read(query, *wanted.values())), None)

    def newest(self) -> dict[str, int]:
        """Computer: the number that it gave the last event taken from it."""
        rows = self._read("SELECT computer, own_seq, max(rowid) FROM origins GROUP BY computer")
        return {row["computer"]: row["own_seq"] for row in rows}

    def _read(self, query: str, *values: object) -> list[Row]:
        """An alarm that comes twice is better than none."""
        with self._folder.attempt():
            return self._folder.database.read(query, *values)
        return []
