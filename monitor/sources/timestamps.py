"""What a stream's raw timestamps say about gaps and about its true rate.

A sample's *lag* is its stamp less the time that counting samples gives it. Lost samples raise
the lag for good. A burst raises it only until the sender has caught up.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from detectors.arrays import Floats
from monitor.sources.base import Gap, Remark, Samples

_JITTER = 0.2
# Samples after a jump wait until their stamps have moved on this far.
_CONFIRM = 0.3
# A jump this much longer than the sender's real silence is a change of its clock.
_CLOCK_JUMP = 300.0
# For this long, a step back may be undone by a step forward without that being a gap.
_REMEMBER_STEP_BACK = 60.0

_FIRST_SAMPLES = 8

_RATE_WINDOW = 1.0
_RATE_WINDOWS = 15
_RATE_ERROR = 0.05


class GapFinder:
    def __init__(self, sfreq: float) -> None:
        self._sfreq = sfreq
        self._last_stamp: float | None = None
        # Samples since a jump that is not yet explained, and the real silence before them.
        self._held: tuple[Floats, Floats] | None = None
        self._silence = 0.0
        self._in_seconds = True
        self._step_back = 0.0
        self._since_step_back = 0.0

    def update(
        self, data: Floats, stamps: Floats, *, silence: float = 0.0
    ) -> Iterator[Samples | Gap | Remark]:
        """Take channels × times that came after `silence` seconds of real waiting."""
        if self._held is None:
            self._silence = silence
        else:
            data, stamps = np.hstack([self._held[0], data]), np.concatenate([self._held[1], stamps])
            self._held = None
        if self._last_stamp is None:
            if stamps.size < _FIRST_SAMPLES:
                self._held = data, stamps
                return
            self._last_stamp = stamps[0] - 1 / self._sfreq
            if (stamps[1:] > stamps[:-1] + _JITTER).all():
                self._in_seconds = False
                yield Remark("The stream's timestamps are not in seconds, so gaps cannot be seen.")
        if not self._in_seconds:
            yield Samples(data)
            return
        while stamps.size:
            with np.errstate(invalid="ignore"):  # Stamps that are no numbers show no jump.
                steps = stamps - np.concatenate([[self._last_stamp], stamps[:-1]]) - 1 / self._sfreq
            [jumps] = (np.abs(steps) > _JITTER).nonzero()
            if not jumps.size or jumps[0] > 0:
                count = int(jumps[0]) if jumps.size else stamps.size
            elif steps[0] < 0:
                self._step_back, self._since_step_back, count = -float(steps[0]), 0.0, 1
            elif verdict := self._explain(stamps, self._last_stamp):
                count, missing = verdict
                yield from self._report(missing)
            else:
                self._held = data, stamps
                return
            yield Samples(data[:, :count])
            self._last_stamp = float(stamps[count - 1])
            self._since_step_back += count / self._sfreq
            data, stamps = data[:, count:], stamps[count:]

    def _explain(self, stamps: Floats, before: float) -> tuple[int, float] | None:
        """How many samples settle a forward jump, and the time missing; None if too few do."""
        counted = np.arange(1, stamps.size + 1) / self._sfreq
        lag = stamps - before - counted
        with np.errstate(invalid="ignore"):
            moved_on = ~(stamps - stamps[0] <= _CONFIRM)
        settled = np.flatnonzero((lag <= _JITTER) | moved_on | (counted > _CLOCK_JUMP / 10))
        if not settled.size:
            return None
        last = int(settled[0])
        # A sample whose stamp has moved on may itself follow another jump.
        count = max(last, 1) if lag[last] > _JITTER else last + 1
        return count, float(np.nanmin(lag[:count]))

    def _report(self, missing: float) -> Iterator[Gap | Remark]:
        if missing > _JITTER and self._since_step_back < _REMEMBER_STEP_BACK:
            missing, self._step_back = missing - self._step_back, 0.0
        if missing > self._silence + _CLOCK_JUMP:
            yield Remark("The stream's clock jumped forwards. Its samples are taken as they come.")
            missing = self._silence if self._silence > 1 else 0.0
        if missing > _JITTER:
            yield Gap(missing)


class RateCheck:
    """Notices when a stream steadily delivers another rate than it is taken to have."""

    def __init__(self, sfreq: float) -> None:
        self._sfreq = sfreq
        self._window_start: float | None = None
        self._count = 0
        # Samples and seconds.
        self._windows: deque[tuple[int, float]] = deque(maxlen=_RATE_WINDOWS)

    def update(self, stamps: Floats) -> float | None:
        """Return the true rate once most windows agree on it. The others may hold dropouts."""
        last = float(stamps[-1])
        self._count += stamps.size
        if self._window_start is not None and last >= self._window_start:
            if last - self._window_start < _RATE_WINDOW:
                return None
            self._windows.append((self._count, last - self._window_start))
        self._window_start, self._count = last, 0
        if len(self._windows) < _RATE_WINDOWS:
            return None
        typical = np.array(sorted(self._windows, key=lambda w: w[0] / w[1])[2:-2])
        lowest, *_, highest = typical[:, 0] / typical[:, 1] / self._sfreq
        wrong = highest < 1 - _RATE_ERROR or lowest > 1 + _RATE_ERROR
        # Far outside this range, it is a fast replay or a clock in other units.
        steady = lowest > 0.25 and highest < min(4, lowest * (1 + 3 * _RATE_ERROR))
        samples, seconds = typical.sum(axis=0)
        return round(float(samples / seconds), 1) if wrong and steady else None
