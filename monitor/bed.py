"""One live bed: a thread that reads its source, and one that runs its pipeline."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable

from detectors.decision import Assessment
from monitor.announcer import Announcer
from monitor.events import Event
from monitor.pipeline import Pipeline
from monitor.ring import Feed
from monitor.settings import BedSettings
from monitor.sources.base import Connected, Gap, Item, Lost, Samples, Source
from monitor.status import BedStatus, bed_status

_log = logging.getLogger(__name__)

# For sources that hang, or that have no watchdog of their own.
_SILENCE = 2.8
_GRACE_AT_START = 3.0
_MOST_LAG = 3.0
_OVERRUN_SHOWS_FOR = 10.0
_RETRY_AFTER = 1.0
_RECENT_SECONDS = 12


class Bed:
    def __init__(
        self,
        name: str,
        source: Source,
        settings: BedSettings,
        publish: Callable[[list[Event]], None],
        *,
        buffer_seconds: float | None = None,
    ) -> None:
        self.name = name
        self.feed = Feed(seconds=buffer_seconds)
        # For viewers. Overflow policy: the oldest seconds give way.
        self.recent: deque[Assessment] = deque(maxlen=_RECENT_SECONDS)
        self.pipeline = Pipeline(Announcer(name), settings, observe=self.recent.append)
        self.n_samples = 0
        self._source = source
        self._publish = publish
        # The ward's thread has its own announcer, so that it can speak when the worker cannot.
        self._watcher = Announcer(name)
        self._restart_wanted = threading.Event()
        self._silent_after: float | None = None
        self._overruns_seen = 0
        self._overrun_until = 0.0

    def threads(self, stop: threading.Event) -> list[threading.Thread]:
        self._silent_after = time.monotonic() + _GRACE_AT_START + _SILENCE
        return [
            threading.Thread(target=job, args=(stop,), name=f"{self.name} {role}", daemon=True)
            for role, job in (("source", self._read), ("detectors", self._work))
        ]

    def status(self) -> BedStatus:
        return bed_status(self.pipeline, stalled=self.feed.lag > _MOST_LAG)

    def restart_baseline(self) -> None:
        self._restart_wanted.set()

    def watch(self) -> None:
        """Raise or end the alarms that depend on the clock. Call this several times a second."""
        now, silent_after = time.monotonic(), self._silent_after
        if silent_after is not None and now > silent_after:
            self._silent_after = None
            self.feed.put(Lost("No samples are arriving. Check the amplifier."))
        if lost := self.feed.overrun_samples - self._overruns_seen:
            self._overruns_seen += lost
            if now > self._overrun_until:
                text = f"The buffer overran, and {lost} samples were not evaluated."
                self._watcher.notice(text, self.pipeline.time)
            self._overrun_until = now + _OVERRUN_SHOWS_FOR
        self._watcher.simulated = self.pipeline.announcer.simulated
        if self.feed.lag > _MOST_LAG or now < self._overrun_until:
            message = "The detectors are not keeping up, so alarms may be late or missed."
            self._watcher.raise_alarm("falling_behind", self.pipeline.time, message)
        else:
            self._watcher.end_alarm("falling_behind", self.pipeline.time)
        self._publish(self._watcher.take())

    def _read(self, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                for item in self._source.read(stop):
                    if isinstance(item, Samples):
                        self.n_samples += item.data.shape[1]
                        self._silent_after = time.monotonic() + _SILENCE
                    elif isinstance(item, Lost):
                        self._silent_after = None
                    self.feed.put(item)
                return
            except Exception:
                _log.exception("The source of %s failed", self.name)
                self._silent_after = None
                self.feed.put(Lost("The source failed, and is being started again."))
                stop.wait(_RETRY_AFTER)

    def _work(self, stop: threading.Event) -> None:
        while not stop.is_set():
            item = self.feed.get(timeout=0.1)
            if self._restart_wanted.is_set():
                self._restart_wanted.clear()
                self._publish(self.pipeline.restart_baseline())
            if item is not None:
                self._publish(self._process(item))

    def _process(self, item: Item) -> list[Event]:
        try:
            return self.pipeline.feed(item)
        except Exception:
            _log.exception("The detectors of %s failed", self.name)
        events = self.pipeline.feed(Lost("The detectors failed, and are being started again."))
        self._publish(events)
        time.sleep(_RETRY_AFTER)
        if isinstance(item, Samples | Gap) and isinstance(self.pipeline.connected, Connected):
            return self._process(self.pipeline.connected)
        return []
