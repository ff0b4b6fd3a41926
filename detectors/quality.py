"""What is wrong with a channel, second by second. No rule depends on the signal's scale."""

from enum import IntEnum

import numpy as np

from detectors.arrays import Floats, Indices
from detectors.dsp.filters import LARGEST_SAMPLE
from detectors.dsp.kernels import kernel


class Quality(IntEnum):
    """From POPPING up, a channel is left out of the reference and the vote."""

    GOOD = 0
    MUSCLE = 1
    POPPING = 2
    MAINS = 3
    CLIPPED = 4
    FLAT = 5
    MISSING = 6


_MOST_MISSING = 0.3
# A convulsion can touch an amplifier's limits; only a lost electrode stays there.
_MOST_AT_LIMITS = 0.6
# Power, relative to the bed's median channel.
_DEAD = 1e-4
_HUM = 100
# A pop is one jump, this many times the mean step and this share of the second's range.
_POP_CREST = 20
_POP_SHARE = 0.4


@kernel
def _count_faults(frames: Floats) -> Floats:
    """Per channel: the shares of samples that are missing, and that sit at an extreme."""
    low = np.full(frames.shape[1], np.inf, np.float32)
    high = -low
    counts = np.zeros((2, frames.shape[1]), np.float32)
    for t in range(frames.shape[0]):
        for c in range(frames.shape[1]):
            x = frames[t, c]
            valid = abs(x) < np.float32(LARGEST_SAMPLE)
            counts[0, c] += np.float32(not valid)
            low[c] = x if valid & (x < low[c]) else low[c]
            high[c] = x if valid & (x > high[c]) else high[c]
    for t in range(frames.shape[0]):
        for c in range(frames.shape[1]):
            counts[1, c] += np.float32((frames[t, c] == low[c]) | (frames[t, c] == high[c]))
    return counts / np.float32(frames.shape[0])


def judge(raw: Floats, filtered: Floats, hum: Floats) -> tuple[Indices, Floats]:
    """Return each input's Quality and filtered mean square, for one second of frames.

    `hum` is each input's mean square at the mains frequency.
    """
    missing, at_limits = _count_faults(raw)
    power = filtered.var(axis=0)
    quality = np.zeros(raw.shape[1], np.int64)

    steps = np.abs(np.diff(filtered, axis=0))
    jump = steps.max(axis=0)
    sudden = jump > _POP_CREST * steps.mean(axis=0)
    if sudden.any():
        quality[sudden & (jump > _POP_SHARE * np.ptp(filtered, axis=0))] = Quality.POPPING

    live = (missing <= _MOST_MISSING) & (at_limits <= _MOST_AT_LIMITS)
    if live.any():
        # Hum on every channel is the room's, and the notch removes it. On a few, it is a lead's.
        quality[(hum > 10 * power) & (hum > _HUM * lower_median(hum[live]))] = Quality.MAINS
        quality[power < _DEAD * lower_median(power[live])] = Quality.FLAT
    if not live.all():
        quality[at_limits > _MOST_AT_LIMITS] = Quality.CLIPPED
        quality[raw.max(axis=0) == raw.min(axis=0)] = Quality.FLAT
        quality[missing > _MOST_MISSING] = Quality.MISSING
    return quality, power


def lower_median(values: Floats) -> float:
    """The median without averaging, at a tenth of NumPy's cost on short arrays."""
    return float(np.sort(values)[(len(values) - 1) // 2])
