"""Turns a bed's conditions into events: one when each begins, and one when it ends."""

import uuid
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from detectors.criteria import State
from monitor.events import AlarmEnded, AlarmRaised, Event, Kind, Notice, Priority, StateChanged

# Gives the date and time of a signal time.
Clock = Callable[[float], datetime]

_HIGH: tuple[Kind, ...] = ("seizure", "status_epilepticus", "suppression")


def wall_clock(_time: float) -> datetime:
    return datetime.now(UTC)


class Announcer:
    """Collects events until they are taken. With an `origin`, the alarms' ids are repeatable."""

    def __init__(self, bed: str, *, clock: Clock = wall_clock, origin: str | None = None) -> None:
        self.bed = bed
        self.simulated = False
        self.stay: str | None = None
        self.state: State | None = None
        self._clock = clock
        self._namespace = uuid.uuid4() if origin is None else uuid.uuid5(uuid.NAMESPACE_URL, origin)
        self._raised = 0
        self._active: dict[Kind, str] = {}
        self._events: list[Event] = []

    def take(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def enter(self, state: State, time: float) -> None:
        if state != self.state:
            self.state = state
            self._events.append(StateChanged(**self.stamp(time), state=state))

    def notice(self, text: str, time: float) -> None:
        self._events.append(Notice(**self.stamp(time), text=text))

    def is_active(self, kind: Kind) -> bool:
        return kind in self._active

    def adopt(self, kind: Kind, alarm_id: str) -> None:
        """Take over an alarm that an earlier run left active."""
        self._active[kind] = alarm_id

    def raise_alarm(
        self, kind: Kind, time: float, message: str, *, urgent: bool = False, **facts: Any
    ) -> None:
        """Does nothing while an alarm of this kind is active."""
        if kind in self._active:
            return
        self._raised += 1
        self._active[kind] = alarm_id = uuid.uuid5(self._namespace, str(self._raised)).hex[:16]
        priority: Priority = "high" if urgent or kind in _HIGH else "medium"
        stamp = self.stamp(time)
        self._events.append(
            AlarmRaised(
                **stamp, id=alarm_id, kind=kind, priority=priority, message=message, **facts
            )
        )

    def end_alarm(self, kind: Kind, time: float, *, offset: float | None = None) -> None:
        if alarm_id := self._active.pop(kind, None):
            stamp = self.stamp(time)
            self._events.append(AlarmEnded(**stamp, id=alarm_id, kind=kind, offset=offset))

    def stamp(self, time: float) -> dict[str, Any]:
        time = round(time, 3)
        return {
            "bed": self.bed,
            "time": time,
            "at": self._clock(time),
            "simulated": self.simulated or None,
            "stay": self.stay,
        }
