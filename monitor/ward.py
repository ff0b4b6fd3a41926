"""All the beds of one process, and the thread that watches over them."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path
from types import TracebackType

from detectors.seizure import warm_up
from monitor.announcer import Announcer
from monitor.bed import Bed
from monitor.events import Alarm
from monitor.settings import BedSettings
from monitor.sources.base import Source
from monitor.store.event_log import EventLog

_log = logging.getLogger(__name__)

# The `bed` of alarms that concern the whole monitor.
WHOLE_WARD = "ward"

_WATCH_INTERVAL = 0.1
_STOP_TIMEOUT = 4.0


class Ward:
    """Monitors its beds inside a `with` block. Without `data_dir`, its record ends with that."""

    def __init__(self, data_dir: Path | None = None) -> None:
        self.log = EventLog(data_dir)
        self.beds: dict[str, Bed] = {}
        self._stop = threading.Event()
        self._threads: list[threading.Thread] = []
        self._announcer = Announcer(WHOLE_WARD)
        self._started = False
        self._watched_at = time.monotonic()

    def add_bed(
        self,
        name: str,
        source: Source,
        settings: BedSettings | None = None,
        *,
        buffer_seconds: float | None = None,
    ) -> Bed:
        """Add a bed, before or after the ward has started."""
        if name in self.beds:
            raise ValueError(f"there is a bed named {name!r} already")
        settings = settings or BedSettings()
        bed = Bed(name, source, settings, self.log.publish, buffer_seconds=buffer_seconds)
        # A new dictionary, because other threads may be going through the old one.
        self.beds = {**self.beds, name: bed}
        if self._started:
            self._start(bed.threads(self._stop))
        return bed

    def add_job(self, name: str, job: Callable[[threading.Event], None]) -> None:
        """Run `job` on a thread of its own, from the start of the ward until its event is set."""
        thread = threading.Thread(target=job, args=(self._stop,), name=name, daemon=True)
        if self._started:
            self._start([thread])
        else:
            self._threads.append(thread)

    @property
    def healthy(self) -> bool:
        """Whether the monitor itself is at work. A bed without signal does not count."""
        stalled = any(bed.feed.lag > 10 for bed in self.beds.values())
        return not stalled and time.monotonic() - self._watched_at < 10

    def acknowledge(self, alarm_id: str) -> Alarm | None:
        """Returns the alarm, or None if there is no such one."""
        alarm = self.log.alarm(alarm_id)
        if alarm is None:
            return None
        bed = self.beds.get(alarm.bed)
        return self.log.acknowledge(alarm, round(bed.pipeline.time, 3) if bed else alarm.time)

    def __enter__(self) -> "Ward":
        warm_up()
        self.log.end_interrupted_alarms()
        self.add_job("watch", self._watch)
        waiting, self._threads, self._started = self._threads, [], True
        self._start(waiting)
        for bed in self.beds.values():
            self._start(bed.threads(self._stop))
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._stop.set()
        deadline = time.monotonic() + _STOP_TIMEOUT
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        self.log.close()

    def _start(self, threads: list[threading.Thread]) -> None:
        for thread in threads:
            thread.start()
            self._threads.append(thread)

    def _watch(self, stop: threading.Event) -> None:
        while not stop.wait(_WATCH_INTERVAL):
            try:
                for bed in self.beds.values():
                    bed.watch()
                self._watch_storage()
                self._watched_at = time.monotonic()
            except Exception:
                _log.exception("Watching the beds failed")

    def _watch_storage(self) -> None:
        self.log.save()
        if failure := self.log.failure:
            message = f"Events cannot be stored ({failure}). Alarms still go out."
            self._announcer.raise_alarm("storage_failed", 0, message)
        else:
            self._announcer.end_alarm("storage_failed", 0)
        self.log.publish(self._announcer.take())
