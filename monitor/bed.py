"""One live bed's threads: one reads its source, one runs its detectors, one records."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from monitor.announcer import Announcer
from monitor.care import Care
from monitor.errors import ConflictError
from monitor.ring import Feed
from monitor.sources.base import Lost, Samples, Source
from monitor.status import BedStatus, StatusMaker
from monitor.store.event_log import EventLog

_log = logging.getLogger(__name__)

# For sources that hang, or that have no watchdog of their own.
_SILENCE = 2.8
_GRACE_AT_START = 3.0
_MOST_LAG = 3.0
_OVERRUN_SHOWS_FOR = 10.0
_RETRY_AFTER = 1.0
_LONGEST_RETRY = 30.0
# Failures further apart than this are not counted as one trouble.
_CALM = 60.0


class Bed:
    def __init__(
        self, source: Source, care: Care, log: EventLog, *, buffer_seconds: float | None = None
    ) -> None:
        self.name = care.stay.bed
        self.feed = Feed(seconds=buffer_seconds)
        # Only for reading. To act on it, use `attended`.
        self.care = care
        self.n_samples = 0
        self._source = source
        self._log = log
        self._status = StatusMaker(care)
        self._lock = threading.Lock()
        self._worker_done = threading.Event()
        # The ward's thread has its own announcer, so that it can speak when the worker cannot.
        self._watcher = Announcer(self.name)
        self._silent_after: float | None = None
        self._worked_at = math.inf
        self._failures = 0
        self._failed_at = -math.inf
        self._restart_at: float | None = None
        self._overruns_seen = 0
        self._overrun_until = 0.0

    def start(self, stop: threading.Event) -> list[threading.Thread]:
        with self.attended() as care:
            care.start()
        self._worked_at = time.monotonic()
        self._silent_after = time.monotonic() + _GRACE_AT_START + _SILENCE
        jobs = (
            ("source", self._read, stop),
            ("detectors", self._work, stop),
            ("recorder", self.care.recorder.run, self._worker_done),
        )
        threads = [
            threading.Thread(target=job, args=(event,), name=f"{self.name} {role}", daemon=True)
            for role, job, event in jobs
        ]
        for thread in threads:
            thread.start()
        return threads

    @contextmanager
    def attended(self) -> Iterator[Care]:
        """Act on the bed between two pieces of its signal."""
        if not self._lock.acquire(timeout=5):
            raise ConflictError("The bed's detectors do not answer; try again.")
        try:
            yield self.care
        finally:
            self._lock.release()

    @property
    def lag(self) -> float:
        """Seconds since the detectors last had nothing left to do."""
        return max(self.feed.lag, time.monotonic() - self._worked_at - 0.2, 0)

    @property
    def working(self) -> bool:
        return self.lag <= _MOST_LAG and self._restart_at is None

    def status(self) -> BedStatus:
        return self._status.status(stalled=self.lag > _MOST_LAG)

    def watch(self) -> None:
        """Raise or end the alarms that depend on the clock. Call this several times a second."""
        now, silent_after, pipeline = time.monotonic(), self._silent_after, self.care.pipeline
        if silent_after is not None and now > silent_after and not self.care.playback:
            self._silent_after = None
            self.feed.put(Lost("No samples are arriving. Check the amplifier."))
        self._watcher.simulated = pipeline.announcer.simulated
        if lost := self.feed.overrun_samples - self._overruns_seen:
            self._overruns_seen += lost
            if now > self._overrun_until:
                text = f"The buffer overran, and {lost} samples were not evaluated."
                self._watcher.notice(text, pipeline.time)
            self._overrun_until = now + _OVERRUN_SHOWS_FOR
        if not self._watcher.is_active("falling_behind"):
            self._watcher.stay = pipeline.announcer.stay
        if self.lag > _MOST_LAG or now < self._overrun_until:
            message = "The detectors are not keeping up, so alarms may be late or missed."
            self._watcher.raise_alarm("falling_behind", pipeline.time, message)
        else:
            self._watcher.end_alarm("falling_behind", pipeline.time)
        self._log.publish(self._watcher.take())

    def _read(self, stop: threading.Event) -> None:
        playback = self.care.playback
        while not stop.is_set():
            try:
                for item in self._source.read(stop):
                    if isinstance(item, Samples):
                        self.n_samples += item.data.shape[1]
                        self._silent_after = time.monotonic() + _SILENCE
                    elif isinstance(item, Lost):
                        self._silent_after = None
                    self.feed.put(item)
                    # A recording can wait, so that no speed costs it a sample.
                    while playback and not (stop.is_set() or self.feed.wait_for_reader(0.1)):
                        pass
                if playback and not stop.is_set():
                    with self._lock:
                        self.care.end_recording()
                    playback.ended = True
                return
            except Exception:
                _log.exception("The source of %s failed", self.name)
                self._silent_after = None
                self.feed.put(Lost("The source failed, and is being started again."))
                stop.wait(_RETRY_AFTER)

    def _work(self, stop: threading.Event) -> None:
        """If even `_fail` raises, the thread ends, and `watch` raises the alarm."""
        try:
            while not stop.is_set():
                item = self.feed.get(timeout=0.1)
                with self._lock:
                    try:
                        self.care.tick()
                        if self._restart_at and time.monotonic() > self._restart_at:
                            self._restart_at = None
                            self.care.restart()
                        if item is not None:
                            self.care.feed(item)
                    except Exception:
                        _log.exception("The detectors of %s failed", self.name)
                        self._fail()
                self._worked_at = time.monotonic()
                # Such a failure shows when the status is asked for, and must not stop detection.
                with suppress(Exception):
                    self._status.prepare()
            self.care.remember()
        finally:
            self._worker_done.set()

    def _fail(self) -> None:
        now = time.monotonic()
        self._failures = self._failures + 1 if now - self._failed_at < _CALM else 0
        self._failed_at = now
        self._restart_at = now + min(_RETRY_AFTER * 2 ** min(self._failures, 8), _LONGEST_RETRY)
        # The second time, what they have learned may be the cause.
        text = "The detectors failed, and are being started again."
        self.care.halt(text, forget=self._failures > 0)
