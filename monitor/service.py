"""What a ward and a central station share: a record, its events, and threads that watch them."""

import logging
import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import Path
from types import TracebackType
from typing import Self

from monitor.announcer import Announcer
from monitor.bed import Bed
from monitor.clips.library import ClipLibrary
from monitor.desk import WHOLE_WARD, Desk
from monitor.errors import ConflictError, NotFoundError
from monitor.status import BedStatus
from monitor.store import retention
from monitor.store.event_log import EventLog
from monitor.store.folder import DataFolder
from monitor.store.identity import Role, identify

_log = logging.getLogger(__name__)

_WATCH_INTERVAL = 0.1
_LONGEST_STALL = 5.0
_PROBE_INTERVAL = 2.0
_PRUNE_INTERVAL = 86400.0
_STOP_TIMEOUT = 4.0


class Service(ABC):
    """It works inside a `with` block. Without `data_dir`, its record ends with that."""

    def __init__(self, data_dir: Path | None, keep_days: float, role: Role) -> None:
        self.folder = DataFolder(data_dir)
        # It goes with the record, also to another computer.
        self.id = identify(self.folder, role)
        self.log = EventLog(self.folder)
        # Those that are monitored in this process.
        self.beds: Mapping[str, Bed] = {}
        self.clips = ClipLibrary(
            self.folder, lambda text: self.desk.announce(text), self.log.publish
        )
        self.desk: Desk = Desk(self.log, self.clips, lambda: self.beds)
        self._keep_days = keep_days
        self._role = role
        self._stop = threading.Event()
        self._threads: list[threading.Thread] = []
        self._announcer = Announcer(WHOLE_WARD)
        self._started = False
        self._watched_at = -math.inf

    @abstractmethod
    def statuses(self) -> list[BedStatus]: ...

    @abstractmethod
    def _prepare(self) -> None:
        """Called once, before any job starts."""

    @abstractmethod
    def _watch_beds(self) -> None:
        """Raise or end the alarms that depend on the clock."""

    def forget(self, name: str, by: str | None) -> None:
        """Stop expecting a bed of another computer."""
        if name not in self.beds:
            raise NotFoundError("There is no such bed.")
        raise ConflictError(
            "The bed is monitored here; discharge its patient, or change the settings."
        )

    def add_job(self, name: str, job: Callable[[threading.Event], None]) -> None:
        """Run `job` on a thread of its own, from the start until its event is set."""
        thread = threading.Thread(target=job, args=(self._stop,), name=name, daemon=True)
        if self._started:
            thread.start()
        self._threads.append(thread)

    @property
    def healthy(self) -> bool:
        """Whether every bed's detectors are at work. Waiting for a signal is work."""
        watched = time.monotonic() - self._watched_at < _LONGEST_STALL
        return watched and all(bed.working for bed in self.beds.values())

    def __enter__(self) -> Self:
        self._prepare()
        self.add_job("watch", self._watch)
        self.add_job("housekeeping", self._keep_house)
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

    def _watch(self, stop: threading.Event) -> None:
        while not stop.wait(_WATCH_INTERVAL):
            try:
                self._watch_beds()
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
                    retention.prune(
                        self.folder,
                        self._keep_days,
                        self.desk.announce,
                        self.beds,
                        await_reviews=self._role == "ward",
                    )
