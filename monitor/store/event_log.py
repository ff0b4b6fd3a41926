"""Puts the events of all beds in order, stores them, and only then lets them be read."""

import logging
import sqlite3
import threading
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from monitor.events import Alarm, AlarmAcknowledged, AlarmEnded, AlarmRaised, Event
from monitor.store.database import open_database

_log = logging.getLogger(__name__)


class EventLog:
    """Safe to use from any thread.

    What the disk refuses stays in memory, is served from there, and is stored later. `failure`
    gives the cause meanwhile.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._database = open_database(folder)
        self._lock = threading.RLock()
        self._listeners: set[Callable[[], None]] = set()
        self._unsaved_events: list[Event] = []
        self._unsaved_alarms: dict[str, Alarm] = {}
        self.failure: str | None = None
        self.last_seq: int = (
            self._database.execute("SELECT max(seq) FROM events").fetchone()[0] or 0
        )
        self._open = {alarm.id: alarm for alarm in self._stored_alarms("is_open ORDER BY seq")}

    def close(self) -> None:
        with self._lock:
            self.save()
            self._database.close()

    def listen(self, listener: Callable[[], None]) -> Callable[[], None]:
        """Have `listener`, which must not block, called after new events. Returns its undoing."""
        self._listeners.add(listener)
        return lambda: self._listeners.discard(listener)

    def publish(self, events: Sequence[Event]) -> None:
        if not events:
            return
        with self._lock:
            for event in events:
                self.last_seq += 1
                self._apply(event.model_copy(update={"seq": self.last_seq}))
            self.save()
        for listener in tuple(self._listeners):
            listener()

    def save(self) -> None:
        """Store whatever is not stored yet."""
        with self._lock:
            events = [(event.seq, event.to_json()) for event in self._unsaved_events]
            alarms = [(a.seq, a.id, a.is_open, a.to_json()) for a in self._unsaved_alarms.values()]
            if not events:
                return
            try:
                with self._database:
                    self._database.executemany("REPLACE INTO events VALUES (?, ?)", events)
                    self._database.executemany("REPLACE INTO alarms VALUES (?, ?, ?, ?)", alarms)
            except sqlite3.Error as error:
                self.failure = str(error)
            else:
                self._unsaved_events, self._unsaved_alarms, self.failure = [], {}, None

    def after(self, seq: int, *, limit: int = 500) -> list[tuple[int, str]]:
        """The next events, each as its sequence number and its JSON."""
        with self._lock:
            query = "SELECT seq, json FROM events WHERE seq > ? ORDER BY seq LIMIT ?"
            found = dict(self._read(query, seq, limit))
            found.update((e.seq, e.to_json()) for e in self._unsaved_events if e.seq > seq)
            return sorted(found.items())[:limit]

    def open_alarms(self) -> tuple[int, list[Alarm]]:
        """The last sequence number, and the alarms that were open then, newest first."""
        with self._lock:
            return self.last_seq, list(self._open.values())[::-1]

    def alarms(self, *, before: int | None = None, limit: int = 100) -> list[Alarm]:
        """Alarms that were raised before the sequence number `before`, newest first."""
        with self._lock:
            before = self.last_seq + 1 if before is None else before
            stored = self._stored_alarms("seq < ? ORDER BY seq DESC LIMIT ?", before, limit)
            found = {alarm.id: alarm for alarm in stored} | self._open | self._unsaved_alarms
        earlier = (alarm for alarm in found.values() if alarm.seq < before)
        return sorted(earlier, key=lambda alarm: -alarm.seq)[:limit]

    def alarm(self, alarm_id: str) -> Alarm | None:
        with self._lock:
            in_memory = self._unsaved_alarms.get(alarm_id) or self._open.get(alarm_id)
            return in_memory or next(iter(self._stored_alarms("id = ?", alarm_id)), None)

    def acknowledge(self, alarm: Alarm, time: float) -> Alarm:
        """Acknowledge at the bed's signal time `time`, unless that has been done."""
        with self._lock:
            alarm = self.alarm(alarm.id) or alarm
            if not alarm.acknowledged:
                self.publish([AlarmAcknowledged(**_about(alarm), time=time)])
            return self.alarm(alarm.id) or alarm

    def end_interrupted_alarms(self) -> None:
        """End what an earlier run left active. High alarms stay open until acknowledged."""
        active = [alarm for alarm in self._open.values() if not alarm.ended]
        self.publish([AlarmEnded(**_about(alarm), time=alarm.time) for alarm in active])

    def _apply(self, event: Event) -> None:
        self._unsaved_events.append(event)
        if isinstance(event, AlarmRaised):
            alarm = Alarm.raised_by(event)
        elif isinstance(event, AlarmEnded | AlarmAcknowledged) and (was := self.alarm(event.id)):
            alarm = was.after(event)
        else:
            return
        self._unsaved_alarms[alarm.id] = self._open[alarm.id] = alarm
        if not alarm.is_open:
            del self._open[alarm.id]

    def _stored_alarms(self, condition: str, *values: object) -> list[Alarm]:
        rows = self._read(f"SELECT seq, json FROM alarms WHERE {condition}", *values)
        return [Alarm.model_validate_json(text) for _, text in rows]

    def _read(self, query: str, *values: object) -> list[tuple[int, str]]:
        try:
            return self._database.execute(query, values).fetchall()
        except sqlite3.Error as error:
            _log.error("The record cannot be read: %s", error)
            return []


def _about(alarm: Alarm) -> dict[str, Any]:
    return {**alarm.model_dump(include={"bed", "id", "kind", "simulated"}), "at": datetime.now(UTC)}
