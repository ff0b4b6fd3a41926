"""One bed, from a source's items to events. Live, replay and validation all run this."""

from collections.abc import Callable
from typing import assert_never

import numpy as np

from detectors.arrays import Floats
from detectors.decision import Assessment
from detectors.quality import Quality
from detectors.seizure import SeizureDetector
from monitor.alarm_rules import AlarmRules
from monitor.announcer import Announcer
from monitor.channels.layout import UNITS_CONSEQUENCE, Layout, lay_out
from monitor.channels.units import PLAUSIBLE_MICROVOLTS
from monitor.errors import InputError
from monitor.events import Event
from monitor.model_file import Tuning, load_tuning
from monitor.settings import BedSettings
from monitor.sources.base import Connected, Gap, Item, Lost, Remark, Samples

# This much of a gap goes through the detectors as missing samples, which empties their windows.
_GAP_TO_FILL = 5.0
_SECONDS_TO_JUDGE_UNITS = 10


class Pipeline:
    """It reads no clock and has no thread. `observe` is called with each second's assessment."""

    def __init__(
        self,
        announcer: Announcer,
        settings: BedSettings | None = None,
        *,
        tuning: Tuning | None = None,
        observe: Callable[[Assessment], None] | None = None,
    ) -> None:
        self.announcer = announcer
        self._settings = settings or BedSettings()
        self.tuning = tuning or load_tuning(self._settings)
        self._observe = observe
        self._rules = AlarmRules(announcer)
        self.connected: Connected | None = None
        # None while there is nothing that can be monitored.
        self.layout: Layout | None = None
        self.detector: SeizureDetector | None = None
        self.assessment: Assessment | None = None
        # What staff should know about the present signal.
        self.remarks: tuple[str, ...] = ()
        self.lost: str | None = None
        self._origin = 0.0
        self._n_samples = 0
        self._amplitudes: list[float] = []

    @property
    def time(self) -> float:
        """Seconds since the first sample, gaps included."""
        return self._origin + (self._n_samples / self.connected.sfreq if self.connected else 0)

    def feed(self, item: Item) -> list[Event]:
        match item:
            case Samples():
                self._take(item.data)
            case Connected():
                self._connect(item)
            case Gap():
                self._bridge(item.seconds)
            case Lost():
                self._lose(item.reason)
            case Remark():
                self._remark(item.text, self.time)
            case _:
                assert_never(item)
        return self.announcer.take()

    def restart_baseline(self) -> list[Event]:
        if self.detector is not None:
            self.detector.decision.restart_baseline()
            self.announcer.notice("The baseline was restarted.", self.time)
        return self.announcer.take()

    def _connect(self, connected: Connected) -> None:
        time = self._origin = self.time
        again = self.detector is not None
        self.connected, self._n_samples, self._amplitudes = connected, 0, []
        self.announcer.simulated = connected.simulated
        self.layout = self.assessment = self.lost = None
        if connected.keep_baseline:
            self.remarks = ()
        try:
            layout = lay_out(connected.channels, connected.sfreq, self._settings)
        except InputError as error:
            self._lose(f"{str(error)[0].upper()}{str(error)[1:]}.")
            return
        detector = SeizureDetector(
            connected.sfreq,
            layout.montage,
            criteria=self.tuning.criteria,
            model=self.tuning.model,
            mains=self._settings.mains,
            start=time,
        )
        if self.detector is not None:
            detector.decision.inherit(self.detector.decision, baseline=connected.keep_baseline)
        self.layout, self.detector = layout, detector
        if again:
            text = f"Reconnected: {layout.eeg.size} EEG channels at {connected.sfreq:g} Hz."
            self.announcer.notice(text, time)
        elif self.announcer.state is None:
            self.announcer.enter("learning", time)
        for text in (*layout.remarks, *detector.measurer.remarks):
            self._remark(text, time)

    def _take(self, data: Floats) -> None:
        self._n_samples += data.shape[1]
        if self.layout is None or self.detector is None:
            return
        self.lost = None
        eeg = data if self.layout.eeg.size == len(data) else data[self.layout.eeg]
        with np.errstate(over="ignore", invalid="ignore"):  # The front end absorbs both.
            microvolts = eeg * self.layout.scale[:, None]
        # A second at a time, so that what is learned about units applies from the same sample
        # on, whatever the size of the chunks.
        for assessment in self.detector.assess(microvolts):
            self.assessment = assessment
            self._rules.apply(assessment)
            if len(self._amplitudes) < _SECONDS_TO_JUDGE_UNITS:
                self._judge_units(assessment, self.layout, self.detector)
            if self._observe:
                self._observe(assessment)

    def _bridge(self, seconds: float) -> None:
        if self.connected is None:
            return
        n_missing = round(min(seconds, _GAP_TO_FILL) * self.connected.sfreq)
        if self.lost is None:
            self._take(np.full((len(self.connected.channels), n_missing), np.nan, np.float32))
        else:
            self._take_while_lost(n_missing)
        rest = seconds - n_missing / self.connected.sfreq if seconds > _GAP_TO_FILL else 0.0
        self._origin += rest
        if self.detector is not None:
            self.detector.skip(rest)

    def _take_while_lost(self, n_missing: int) -> None:
        """The loss is announced already, and the first of these seconds would end it."""
        self._n_samples += n_missing
        if self.layout is not None and self.detector is not None:
            self.detector.update(np.full((self.layout.eeg.size, n_missing), np.nan, np.float32))

    def _lose(self, reason: str) -> None:
        if reason != self.lost and self.announcer.is_active("signal_lost"):
            self.announcer.notice(reason, self.time)
        self.lost = reason
        self._rules.lose_signal(reason, self.time)

    def _remark(self, text: str, time: float) -> None:
        if text not in self.remarks:
            self.remarks = (*self.remarks, text)
            self.announcer.notice(text, time)

    def _judge_units(
        self, assessment: Assessment, layout: Layout, detector: SeizureDetector
    ) -> None:
        evidence = assessment.evidence
        if evidence.usable.any():
            self._amplitudes.append(float(np.sqrt(np.median(evidence.power[evidence.usable]))))
        if len(self._amplitudes) < _SECONDS_TO_JUDGE_UNITS:
            return
        amplitude = float(np.median(self._amplitudes))
        low, high = PLAUSIBLE_MICROVOLTS
        detector.decision.microvolts = layout.units_known and low <= amplitude <= high
        if layout.units_known and not detector.decision.microvolts:
            text = f"The unit looks wrong: it makes the EEG {amplitude:.2g} µV. {UNITS_CONSEQUENCE}"
            self._remark(text, assessment.time)
        dead = np.flatnonzero(evidence.quality >= Quality.CLIPPED)
        if dead.size:
            names = ", ".join(layout.montage.names[index] for index in dead)
            self.announcer.notice(f"Left out while they have no signal: {names}.", assessment.time)
