"""All the beds of one process, and the thread that watches over them."""

import logging
import math
import threading
import time
from collections.abc import Callable
from pathlib import Path
from types import TracebackType

from detectors.seizure import warm_up
from monitor.announcer import Announcer
from monitor.bed import Bed
from monitor.care import Care
from monitor.clips.library import ClipLibrary
from monitor.desk import WHOLE_WARD, Desk
from monitor.errors import NotFoundError
from monitor.playback import Playback
from monitor.report.reporter import Reporter
from monitor.settings import BedSettings, WardSettings
from monitor.slow_trends.maker import SlowTrendMaker
from monitor.sources import edf_samples
from monitor.sources.base import Source
from monitor.store import retention
from monitor.store.event_log import EventLog
from monitor.store.folder import DataFolder

_log = logging.getLogger(__name__)

_WATCH_INTERVAL = 0.1
_LONGEST_STALL = 5.0
# While a bed's detectors are this far behind, the slow trends wait.
_BUSY_LAG = 0.25
_PROBE_INTERVAL = 2.0
_PRUNE_INTERVAL = 86400.0
_STOP_TIMEOUT = 4.0


class Ward:
    """Monitors its beds inside a `with` block. Without `data_dir`, its record ends with that."""

    def __init__(
        self,
        data_dir: Path | None = None,
        *,
        keep_days: float = WardSettings.keep_days,
        reports: bool = WardSettings.reports,
    ) -> None:
        self.folder = DataFolder(data_dir)
        self.log = EventLog(self.folder)
        self.beds: dict[str, Bed] = {}
        self.clips = ClipLibrary(self.folder, lambda text: self.desk.announce(text))
        self.desk: Desk = Desk(self.log, self.clips, lambda: self.beds)
        self.slow_trends = SlowTrendMaker(self.folder, self._is_busy, self.desk.announce)
        self._keep_days = keep_days
        self._reports = reports
        self._stop = threading.Event()
        self._threads: list[threading.Thread] = []
        self._announcer = Announcer(WHOLE_WARD)
        self._started = False
        self._watched_at = -math.inf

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
        playback = source if isinstance(source, Playback) else None
        care = Care(
            name, settings or BedSettings(), self.log, self.clips, self.slow_trends, playback
        )
        bed = Bed(source, care, self.log, buffer_seconds=buffer_seconds)
        if self._started:
            self._threads += bed.start(self._stop)
        # A new dictionary, because other threads may be going through the old one.
        self.beds = {**self.beds, name: bed}
        return bed

    def bed(self, name: str) -> Bed:
        if name not in self.beds:
            raise NotFoundError("There is no such bed.")
        return self.beds[name]

    def add_job(self, name: str, job: Callable[[threading.Event], None]) -> None:
        """Run `job` on a thread of its own, from the start of the ward until its event is set."""
        thread = threading.Thread(target=job, args=(self._stop,), name=name, daemon=True)
        if self._started:
            thread.start()
        self._threads.append(thread)

    @property
    def healthy(self) -> bool:
        """Whether every bed's detectors are at work. Waiting for a signal is work."""
        watched = time.monotonic() - self._watched_at < _LONGEST_STALL
        return watched and all(bed.working for bed in self.beds.values())

    def __enter__(self) -> "Ward":
        warm_up()
        edf_samples.warm_up()
        self.desk.end_interrupted_alarms()
        self.clips.recover()
        self.add_job("watch", self._watch)
        self.add_job("housekeeping", self._keep_house)
        self.add_job("slow trends", self.slow_trends.run)
        if self._reports:
            self.add_job("reports", Reporter(self.clips, self.desk, self._settings_of).run)
        jobs, self._started, self._watched_at = [*self._threads], True, time.monotonic()
        for bed in self.beds.values():
            self._threads += bed.start(self._stop)
        for job in jobs:
            job.start()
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
        self.clips.close()
        self.log.save()
        self.folder.close()

    def _is_busy(self) -> bool:
        return any(bed.lag > _BUSY_LAG and not bed.care.playback for bed in self.beds.values())

    def _settings_of(self, bed: str) -> BedSettings:
        return self.beds[bed].care.settings if bed in self.beds else BedSettings()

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
        if failure := self.folder.failure:
            message = f"The record cannot be written ({failure}). Alarms still go out."
            self._announcer.raise_alarm("storage_failed", 0, message)
        else:
            self._announcer.end_alarm("storage_failed", 0)
        self.log.publish(self._announcer.take())

    def _keep_house(self, stop: threading.Event) -> None:
        prune_at = 0.0
        while not stop.wait(_PROBE_INTERVAL):
            self.log.save()
            self.folder.probe()
            if time.monotonic() >= prune_at:
                prune_at = time.monotonic() + _PRUNE_INTERVAL
                with self.folder.attempt():
                    retention.prune(self.folder, self._keep_days, self.desk.announce, self.beds)
