"""What the monitor makes of the time around a seizure."""

import math
import threading
from collections.abc import Callable

import numpy as np

from detectors.arrays import Mask
from detectors.decision import Assessment
from detectors.hmm import FEATURE_SETS
from detectors.quality import Quality
from detectors.suppression import Suppression, SuppressionTracker
from monitor.announcer import Announcer
from monitor.channels.layout import Layout
from monitor.events import AlarmRaised
from monitor.pipeline import Pipeline
from monitor.report.seizure import Detected, Seizure
from monitor.settings import BedSettings
from monitor.sources.files import FileSource

# As long as a baseline remembers.
_LEAD = 600
# Postictal suppression starts within this many seconds of the seizure's end.
_SOON_AFTER = 30
_LEAST_AFTER = 10
_LOG_QUARTER = math.log(0.25)


class Watch:
    """Replays up to `end`, and keeps each second from `start`. NaN was not evaluated."""

    def __init__(
        self,
        source: FileSource,
        layout: Layout,
        settings: BedSettings,
        seizure: Seizure,
        span: tuple[int, float],
        progress: Callable[[float], None],
    ) -> None:
        self._seizure, self._progress = seizure, progress
        self._scalp = ~layout.montage.intracranial
        self.start, end = span
        self._pipeline = pipeline = Pipeline(Announcer("report"), settings, observe=self._observe)
        self.tuning = pipeline.tuning
        shape = len(layout.montage), max(1, int(end - self.start))
        self.observations = np.full((FEATURE_SETS[self.tuning.model.features], *shape), np.nan)
        self.log_teager_ratio, self._log_power_ratio = np.full((2, *shape), np.nan)
        self.alarm = seizure.alarm
        self._tracker = SuppressionTracker()
        self._suppressions: dict[str, Suppression] = {}
        self._seen_until = 0.0
        self._faults, self._judged = np.zeros(len(layout.eeg)), 0

        for item in source.read(threading.Event(), max(0, int(seizure.onset) - _LEAD)):
            for event in pipeline.feed(item):
                if isinstance(event, AlarmRaised) and event.kind == "seizure":
                    during = seizure.onset <= event.time <= seizure.offset + 1
                    self.alarm = self.alarm or (Detected.by(event) if during else None)
            if pipeline.time >= end:
                break
        assert pipeline.detector is not None
        front_end = pipeline.detector.measurer.front_end
        self.mains, self.averaging = front_end.mains, front_end.averaging
        self.microvolts = pipeline.detector.decision.microvolts

    @property
    def bad_electrodes(self) -> Mask:
        """Without a signal for most of the time up to the seizure's end."""
        return self._faults > self._judged / 2

    @property
    def saw_the_time_after(self) -> bool:
        return self._seen_until >= self._seizure.offset + _LEAST_AFTER

    @property
    def suppression(self) -> Suppression | None:
        return self._suppressions.get("generalised") or self._suppressions.get("partial")

    @property
    def suppression_goes_on(self) -> bool:
        spell = self.suppression
        return spell is not None and spell.onset + spell.duration >= self._seen_until - 4

    def suppressed_channels(self, spell: Suppression) -> Mask:
        first = round(spell.onset - self.start)
        low = self._log_power_ratio[:, first : first + round(spell.duration)] < _LOG_QUARTER
        mostly: Mask = low.mean(axis=1) >= 0.5
        return mostly

    def _observe(self, assessment: Assessment) -> None:
        time, evidence, detector = assessment.time, assessment.evidence, self._pipeline.detector
        second = round(time - self.start) - 1
        if not 0 <= second < self.log_teager_ratio.shape[1]:
            return
        self._progress(second / self.log_teager_ratio.shape[1])
        self.observations[..., second] = evidence.observation
        self.log_teager_ratio[:, second] = evidence.log_teager_ratio
        self._log_power_ratio[:, second] = evidence.log_power_ratio
        quality = assessment.measurements.clean.input_quality
        if time <= self._seizure.offset:
            if (quality < Quality.MISSING).any():
                self._faults += quality >= Quality.MAINS
                self._judged += 1
            return
        if evidence.armed.any() and (quality < Quality.MISSING).any():
            self._seen_until = time
        trusted = detector is not None and detector.decision.microvolts
        limit = self.tuning.criteria.suppression_microvolts if trusted else None
        spell = self._tracker.update(evidence, time, microvolts=limit, scalp=self._scalp)
        if spell and spell.onset <= self._seizure.offset + _SOON_AFTER:
            longest = self._suppressions.get(spell.extent, spell)
            # Under 4 s it is not counted as one (Grigorovsky 2020).
            if spell.duration >= max(longest.duration, 4):
                self._suppressions[spell.extent] = spell
