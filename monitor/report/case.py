"""Everything that the analyses of one seizure share."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from detectors.arrays import Floats, Indices
from detectors.biomarkers import UnsupportedError
from monitor.channels.layout import lay_out
from monitor.clips.blocks import Format
from monitor.report.grids import Grid
from monitor.report.reader import Channels, Reader, Window
from monitor.report.seizure import Seizure
from monitor.report.sides import find_sides
from monitor.report.watch import Watch
from monitor.settings import BedSettings
from monitor.sources.files import FileSource
from monitor.sources.recording import Recording, span
from monitor.viewing.montages import traces_of

_Result = TypeVar("_Result")

BEFORE, AFTER = 120, 180


class Case:
    """`progress` is told the share of the present step that is done."""

    def __init__(
        self,
        path: Path,
        recording: Recording,
        settings: BedSettings,
        seizure: Seizure,
        grid: Grid,
        progress: Callable[[float], None],
    ) -> None:
        self.seizure, self.grid, self.progress = seizure, grid, progress
        self.onset, self.offset = seizure.onset, seizure.offset
        self.duration = seizure.offset - seizure.onset
        # The time that is looked at.
        self.start = max(0, int(self.onset) - BEFORE)
        self.end = min(span(recording), self.offset + AFTER)
        source = FileSource(recording, settings)
        self.layout = layout = lay_out(source.channels, source.sfreq, settings)
        left, right = find_sides(path, layout)
        self.watch = Watch(source, layout, settings, seizure, (self.start, self.end), progress)
        self.reader = Reader(recording, settings, layout, self.watch.mains)
        self.sfreq = self.reader.sfreq
        self._results: dict[Callable[..., Any], Any] = {}

        # The papers never mix the two sides of the skull.
        inside = np.array(layout.intracranial)
        self.intracranial = bool(inside.any())
        bad = self.watch.bad_electrodes
        self._used = ~bad & (inside == self.intracranial)
        self.left_out = {
            layout.electrodes[i]: "no signal" if bad[i] else "scalp"
            for i in np.flatnonzero(~self._used).tolist()
        }
        montage = layout.montage
        # Which of the monitor's derivations are `channels`.
        self.derivations: Indices = np.flatnonzero(
            self._used[montage.plus] & np.append(self._used, True)[montage.minus]
        )
        self.left, self.right = left[self.derivations], right[self.derivations]
        self.channels = self._watched()
        used, self._identity = (
            np.flatnonzero(self._used).tolist(),
            np.eye(len(bad), dtype=np.float32),
        )
        self.electrodes = Channels([layout.electrodes[i] for i in used], self._identity[used])
        self.bipolar = self._pairs(Format.of(source.connected, settings)[0])
        self.top = 0.45 * self.sfreq
        if len(self.channels):
            self.top = self.reader.highest_frequency(self.channels, self.start, self.end)

    def once(self, work: Callable[["Case"], _Result]) -> _Result:
        """For what several analyses need."""
        if work not in self._results:
            self._results[work] = work(self)
        result: _Result = self._results[work]
        return result

    def pieces(self, channels: Channels, *, margin: float) -> Iterator[Window]:
        """All the time that is looked at."""
        for window in self.reader.pieces(channels, self.start, self.end, margin=margin):
            yield window
            self.progress((window.start + window.span[1] - self.start) / (self.end - self.start))

    def require_frequency(self, frequency: float) -> None:
        if frequency > self.top:
            cause = "rate" if self.top == 0.45 * self.sfreq else "low-pass filter"
            raise UnsupportedError(
                f"It needs frequencies up to {frequency:.0f} Hz, and the recording's {cause} "
                f"leaves {self.top:.0f} Hz."
            )

    def period_of(self, times: Floats) -> dict[str, Any]:
        """Masks of the times before, during and after the seizure."""
        during = (times >= self.onset) & (times <= self.offset)
        return {"before": times < self.onset, "during": during, "after": times > self.offset}

    def _watched(self) -> Channels:
        montage, rows = self.layout.montage, self.derivations
        identity = np.eye(montage.n_inputs + 1, montage.n_inputs, dtype=np.float32)
        weights = identity[montage.plus[rows]] - identity[montage.minus[rows]]
        averaged = montage.averaged[rows] & self.watch.averaging
        if averaged.sum() >= 3:
            weights[averaged] -= weights[averaged].mean(axis=0)
        return Channels([montage.names[row] for row in rows], weights)

    def _pairs(self, form: Format) -> Channels:
        """Electrodes that have no neighbour stay as they are."""
        rows = dict(zip(self.layout.eeg.tolist(), self._identity, strict=True))
        weights = {
            trace.name: rows[trace.plus] - (0 if trace.minus is None else rows[trace.minus])
            for trace in traces_of(form, self.layout, "bipolar")
            if trace.kind != "ecg"
        }
        kept = {name: row for name, row in weights.items() if not row[~self._used].any()}
        return Channels([*kept], np.array([*kept.values()]))
