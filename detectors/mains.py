"""Finds the mains frequency from the signal."""

from typing import Any

import numpy as np
from scipy import fft, signal

from detectors.arrays import Floats

_CANDIDATES = (50, 60)
# Clear of the window's main lobe, and of the other candidate.
_NEIGHBOURS = np.array([-4, -3, 3, 4])
_MEMORY = 10


class MainsFinder:
    """Follows which of 50 and 60 Hz stands out from its neighbours.

    `frequency` is None until one does. A strong line is found in the first second.
    """

    def __init__(self, sfreq: float, *, given: float | None = None) -> None:
        self.frequency = given
        self._fixed = given is not None
        self._window = signal.get_window("hann", int(sfreq)).astype(np.float32)[:, None]
        self._candidates: list[Any] = [f for f in _CANDIDATES if f + _NEIGHBOURS[-1] <= sfreq / 2]
        self._prominence = np.zeros(len(self._candidates))
        self._seen = 0

    def update(self, second: Floats) -> Floats:
        """Take one second of finite frames; return each channel's mean square at the mains."""
        if not self._candidates:
            return np.zeros(second.shape[1])
        spectrum = fft.rfft(second[: len(self._window)] * self._window, axis=0)[:65]
        power = 2 * np.abs(spectrum / self._window.sum()).astype(np.float64) ** 2
        if not self._fixed:
            self._choose(power)
        strongest: Floats = power[self._candidates].max(axis=0)
        return strongest

    def _choose(self, power: Floats) -> None:
        self._seen = min(self._seen + 1, _MEMORY)
        for i, line in enumerate(self._candidates):
            ratios = np.sort(power[line] / (power[line + _NEIGHBOURS].mean(axis=0) + 1e-300))
            # The upper quartile, because hum is often on some channels only.
            ratio = max(ratios[3 * len(ratios) // 4], 1)
            self._prominence[i] += (np.log(ratio) - self._prominence[i]) / self._seen
        # Noise gives about 2, with a long tail while few seconds have been seen.
        needed = np.log(3 + 30 / self._seen)
        if self.frequency is not None:
            needed = max(needed, self._prominence[self._candidates.index(self.frequency)] + 1)
        if self._prominence.max() > needed:
            self.frequency = self._candidates[int(self._prominence.argmax())]
