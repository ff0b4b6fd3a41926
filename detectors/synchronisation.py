"""The synchronisation index, SI (Edakawa et al. 2016)."""

import numpy as np
from numpy.typing import ArrayLike

from detectors.arrays import Band, Floats
from detectors.dsp.analytic import AnalyticFilter, modulus
from detectors.dsp.kernels import aligned_zeros, as_frames, kernel
from detectors.dsp.windows import Hops, as_columns

# The 500 ms window and its 200 ms hop are both whole numbers of ticks.
_TICK = 0.1
_TICKS_PER_WINDOW = 5
_TICKS_PER_HOP = 2

# Longer than the phase band remembers its phase, unless the rhythm is strictly periodic.
SHUFFLE_DELAY = 1.0

_TINY = np.float32(1e-36)


@kernel
def _sum_phase_differences(
    phase_re: Floats,
    phase_im: Floats,
    envelope_re: Floats,
    envelope_im: Floats,
    history: Floats,
    position: int,
    lag: int,
    sums: Floats,
) -> None:
    """Add exp(i·(φ − φ_envelope)) to sums[0], and the same with a much older φ to sums[1]."""
    length = history.shape[0]
    for t in range(phase_re.shape[0]):
        now = (position + t) % length
        for c in range(phase_re.shape[1]):
            re, im = phase_re[t, c], phase_im[t, c]
            scale = np.float32(1) / np.sqrt(re * re + im * im + _TINY)
            history[now, 0, c], history[now, 1, c] = re * scale, im * scale
        for c in range(phase_re.shape[1]):
            re, im = envelope_re[t, c], envelope_im[t, c]
            scale = np.float32(1) / np.sqrt(re * re + im * im + _TINY)
            envelope_re[t, c], envelope_im[t, c] = re * scale, im * scale
        for path in range(2):
            then = (now + 1 if path else now + length - lag) % length
            for c in range(phase_re.shape[1]):
                re, im = history[then, 0, c], history[then, 1, c]
                sums[path, 0, c] += re * envelope_re[t, c] + im * envelope_im[t, c]
                sums[path, 1, c] += im * envelope_re[t, c] - re * envelope_im[t, c]


def fit_band(band: Band, sfreq: float) -> Band | None:
    """Narrow an amplitude band to what `sfreq` carries, or return None if under 30 Hz are left."""
    low, high = band[0], min(band[1], 0.45 * sfreq)
    return (low, high) if high - low >= 30 else None


class SynchronisationIndex:
    """How well a fast band's envelope keeps step with a slow band's phase.

    SI = |mean exp(i·(φ − φ_envelope))| over 500 ms, every 200 ms from 600 ms on. With `shuffle`,
    the SI against the phase of a second earlier is subtracted, which leaves about 0 for
    uncoupled bands. Samples must be finite.
    """

    def __init__(
        self,
        sfreq: float,
        n_channels: int,
        *,
        phase_band: Band = (13, 25),
        amplitude_band: Band = (80, 150),
        shuffle: bool = True,
    ) -> None:
        self._n_channels = n_channels
        self._shuffle = shuffle
        self._amplitude = AnalyticFilter.band_pass(sfreq, n_channels, amplitude_band)
        # The same filter on both paths, so that its delay cancels.
        self._phase = AnalyticFilter.band_pass(sfreq, n_channels, phase_band)
        self._envelope_phase = AnalyticFilter.band_pass(sfreq, n_channels, phase_band)
        # Only the envelope's path has the amplitude filter's delay; the phase waits for it.
        self._lag = round(self._amplitude.delay * sfreq)
        length = self._lag + round(SHUFFLE_DELAY * sfreq) + 1
        self._history = aligned_zeros((length, 2, n_channels))
        self._position = 0
        self._ticks = Hops(sfreq, _TICK)
        self._sums = aligned_zeros((_TICKS_PER_WINDOW, 2, 2, n_channels))
        self._counts = [0] * _TICKS_PER_WINDOW

    def update(self, chunk: ArrayLike) -> Floats:
        """Take channels × times; return one column for each window that it completed."""
        frames = as_frames(chunk, self._n_channels)
        phase_re, phase_im = self._phase(frames)
        envelope_re, envelope_im = self._envelope_phase(modulus(*self._amplitude(frames)))
        columns = []
        slot = self._ticks.completed % _TICKS_PER_WINDOW
        for piece, completes in self._ticks.split(len(frames)):
            _sum_phase_differences(
                phase_re[piece],
                phase_im[piece],
                envelope_re[piece],
                envelope_im[piece],
                self._history,
                self._position,
                self._lag,
                self._sums[slot],
            )
            self._counts[slot] += piece.stop - piece.start
            self._position = (self._position + piece.stop - piece.start) % len(self._history)
            if completes:
                ticks = self._ticks.completed
                if ticks >= _TICKS_PER_WINDOW and ticks % _TICKS_PER_HOP == 0:
                    columns.append(self._index())
                slot = ticks % _TICKS_PER_WINDOW
                self._sums[slot] = self._counts[slot] = 0
        return as_columns(columns, self._n_channels)

    def _index(self) -> Floats:
        total = self._sums.sum(axis=0)
        true, shuffled = np.sqrt(np.square(total).sum(axis=1)) / sum(self._counts)
        index: Floats = true - shuffled if self._shuffle else true
        return index
