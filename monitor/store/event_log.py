"""Puts the events of all beds in order, stores them, and only then lets them be read."""

import threading
from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from itertools import islice

from monitor.events import Alarm, AlarmChanged, AlarmRaised, Event
from monitor.store import episodes
from monitor.store.database import Row, Statement, insert
from monitor.store.folder import DataFolder

# The longest that an event waits for the disk.
_PATIENCE = 2.0
_RECENT, _NEWEST = 1000, 200
# This file is there while every event that was sent is stored. Even a full disk can remove it.
_IN_STEP = "in-step"
# Without it, numbers jump this far, so that none is given to two events.
_JUMP = 1_000_000


class EventLog:
    """Safe to use from any thread. Hold `lock` to publish on the strength of what was just read.

    What the disk refuses stays in memory, is served from there, and is stored later.
    """

    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self.lock = threading.RLock()
        self._listeners: set[Callable[[], None]] = set()
        self._recent: deque[tuple[int, str]] = deque()
        # Replaced whole, so that it can be read without the lock.
        self._newest: list[tuple[int, str]] = []
        self._unsaved: list[Statement] = []
        self._unsaved_alarms: dict[str, Alarm] = {}
        # A write that has not come back, and how many of the unsaved statements are in it.
        self._saving: tuple[Future[None], int] | None = None
        self.last_seq: int = folder.database.read("SELECT max(seq) n FROM events")[0]["n"] or 0
        self._marker = folder.path / _IN_STEP
        self._in_step = False
        with suppress(OSError):
            self._in_step = self._marker.exists()
        if self.last_seq and not self._in_step:
            self.last_seq += _JUMP
        self._open = {alarm.id: alarm for alarm in self._stored_alarms("is_open ORDER BY seq")}
        # Bed and kind: the alarms of this run.
        self.raised: Counter[tuple[str, str]] = Counter()

    def listen(self, listener: Callable[[], None]) -> Callable[[], None]:
        """Have `listener`, which must not block, called after new events. Returns its undoing."""
        self._listeners.add(listener)
        return lambda: self._listeners.discard(listener)

    def publish(self, events: Sequence[Event], also: Sequence[Statement] = ()) -> list[Event]:
        """Store `events` and `also` in one transaction. Returns the events with their numbers."""
        if not events and not also:
            return []
        with self.lock:
            numbered = [
                event.model_copy(update={"seq": seq})
                for seq, event in enumerate(events, start=self.last_seq + 1)
            ]
            self._unsaved += also
            for event in numbered:
                self._apply(event)
            self.save()
            self.last_seq += len(numbered)
            self._newest = [*islice(reversed(self._recent), _NEWEST)][::-1]
        for listener in tuple(self._listeners):
            listener()
        return numbered

    def save(self) -> None:
        """Store whatever is not stored yet."""
        with self.lock:
            self._settle()
            if self._unsaved and self._saving is None:
                self._saving = self._folder.database.write([*self._unsaved]), len(self._unsaved)
                wait([self._saving[0]], _PATIENCE)
                self._settle()

    def after(self, seq: int, *, limit: int = 500) -> list[tuple[int, str]]:
        """The next events, each as its sequence number and its JSON."""
        with self.lock:
            recent = [entry for entry in self._recent if entry[0] > seq]
            in_memory_from = recent[0][0] if recent else self.last_seq + 1
        if seq + 1 >= in_memory_from:
            return recent[:limit]
        query = "SELECT seq, json FROM events WHERE seq > ? AND seq < ? ORDER BY seq LIMIT ?"
        older = [(row["seq"], row["json"]) for row in self._read(query, seq, in_memory_from, limit)]
        return (older + recent)[:limit]

    def at_hand(self, seq: int) -> list[tuple[int, str]]:
        """Like `after`, but it never waits, and gives nothing to a reader who is far behind."""
        newest = self._newest
        return newest[seq + 1 - newest[0][0] :] if newest and newest[0][0] <= seq + 1 else []

    def open_alarms(self) -> tuple[int, list[Alarm]]:
        """The last sequence number, and the alarms that were open then, newest first."""
        with self.lock:
            return self.last_seq, list(self._open.values())[::-1]

    def alarms(self, *, before: int | None = None, limit: int = 100) -> list[Alarm]:
        """Alarms that were raised before the sequence number `before`, newest first."""
        with self.lock:
            before = self.last_seq + 1 if before is None else before
            in_memory = self._open | self._unsaved_alarms
        stored = self._stored_alarms("seq < ? ORDER BY seq DESC LIMIT ?", before, limit)
        found = {alarm.id: alarm for alarm in stored} | in_memory
        earlier = (alarm for alarm in found.values() if alarm.seq < before)
        return sorted(earlier, key=lambda alarm: -alarm.seq)[:limit]

    def alarm(self, alarm_id: str) -> Alarm | None:
        with self.lock:
            in_memory = self._unsaved_alarms.get(alarm_id) or self._open.get(alarm_id)
        return in_memory or next(iter(self._stored_alarms("id = ?", alarm_id)), None)

    def _settle(self) -> None:
        if self._saving is None:
            return
        write, count = self._saving
        if not write.done():
            self._folder.report("the disk does not answer")
            return
        self._saving = None
        with self._folder.attempt():
            write.result()
            del self._unsaved[:count]
        self._mark(in_step=not self._unsaved and self._folder.database.path is not None)
        if not self._unsaved:
            self._unsaved_alarms = {}
            while len(self._recent) > _RECENT:
                self._recent.popleft()

    def _mark(self, *, in_step: bool) -> None:
        # After a jump, only a stored event keeps the new numbers.
        if in_step != self._in_step and self._recent:
            with suppress(OSError):
                if in_step:
                    self._marker.touch(mode=0o600)
                else:
                    self._marker.unlink()
                self._in_step = in_step

    def _apply(self, event: Event) -> None:
        text = event.to_json()
        self._recent.append((event.seq, text))
        self._unsaved += [
            insert("events", dict(seq=event.seq, stay=event.stay, json=text)),
            # So that after a crash, the bed's time goes on from its last event at least.
            ("UPDATE stays SET time = max(time, ?) WHERE id = ?", (event.time, event.stay)),
            *episodes.changes(event),
        ]
        if isinstance(event, AlarmRaised):
            alarm = Alarm.raised_by(event)
            self.raised[alarm.bed, alarm.kind] += 1
        elif isinstance(event, AlarmChanged) and (was := self.alarm(event.id)):
            alarm = was.after(event)
        else:
            return
        row = dict(seq=alarm.seq, id=alarm.id, stay=alarm.stay, is_open=alarm.is_open)
        self._unsaved.append(insert("alarms", {**row, "json": alarm.to_json()}))
        self._unsaved_alarms[alarm.id] = self._open[alarm.id] = alarm
        if not alarm.is_open:
            del self._open[alarm.id]

    def _stored_alarms(self, condition: str, *values: object) -> list[Alarm]:
        rows = self._read(f"SELECT json FROM alarms WHERE {condition}", *values)
        return [Alarm.model_validate_json(row["json"]) for row in rows]

    def _read(self, query: str, *values: object) -> list[Row]:
        """A disk that cannot even be read must not keep new events from the screens."""
        with self._folder.attempt():
            return self._folder.database.read(query, *values)
        return []
