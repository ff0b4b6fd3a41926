"""All the beds that one process monitors."""

from pathlib import Path

from detectors.seizure import warm_up
from monitor.bed import Bed
from monitor.care import Care
from monitor.errors import NotFoundError
from monitor.events import Alarm
from monitor.playback import Playback
from monitor.report.reporter import Reporter
from monitor.service import Service
from monitor.settings import BedSettings, WardSettings
from monitor.slow_trends.maker import SlowTrendMaker
from monitor.sources import edf_samples
from monitor.sources.base import Source
from monitor.status import BedStatus

# While a bed's detectors are this far behind, the slow trends wait.
_BUSY_LAG = 0.25


class Ward(Service):
    """Monitors its beds inside a `with` block. Without `data_dir`, its record ends with that."""

    def __init__(
        self,
        data_dir: Path | None = None,
        *,
        keep_days: float = WardSettings.keep_days,
        reports: bool = WardSettings.reports,
    ) -> None:
        super().__init__(data_dir, keep_days, role="ward")
        self.slow_trends = SlowTrendMaker(self.folder, self._is_busy, self.desk.announce)
        self.add_job("slow trends", self.slow_trends.run)
        if reports:
            self.add_job("reports", Reporter(self.clips, self.desk, self._settings_of).run)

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

    def statuses(self) -> list[BedStatus]:
        return [bed.status() for bed in self.beds.values()]

    def _prepare(self) -> None:
        warm_up()
        edf_samples.warm_up()
        self.desk.end_interrupted_alarms(self._ends_with_its_run)
        self.clips.recover()

    def _ends_with_its_run(self, alarm: Alarm) -> bool:
        """The detectors' alarms do not: their bed takes them over."""
        of_detectors = alarm.stay and alarm.kind not in ("falling_behind", "link_lost")
        return not (of_detectors and alarm.bed in self.beds)

    def _watch_beds(self) -> None:
        for bed in self.beds.values():
            bed.watch()

    def _is_busy(self) -> bool:
        return any(bed.lag > _BUSY_LAG and not bed.care.playback for bed in self.beds.values())

    def _settings_of(self, bed: str) -> BedSettings:
        return self.beds[bed].care.settings if bed in self.beds else BedSettings()
