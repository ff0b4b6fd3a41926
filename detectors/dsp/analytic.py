"""Causal stand-ins for band-pass plus Hilbert transform, and for the Morlet wavelet.

Both are four complex one-pole filters in a row. They pass positive frequencies only, so the
output's modulus is the band's amplitude and its angle the band's phase.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from detectors.arrays import Band, Floats
from detectors.dsp.filters import SosFilter
from detectors.dsp.kernels import aligned_zeros, check_band, flush_denormals, kernel

ORDER = 4

# σ_t · f of the Morlet wavelet with bandwidth 5 and centre frequency 0.8125 (Grigorovsky 2020).
MORLET_WIDTH = 1.285


@kernel
def _resonate(frames: Floats, poles: Floats, state: Floats, real: Floats, imag: Floats) -> None:
    # Tuples stay in registers, so all four stages make one vectorised loop over the channels.
    pole_re, pole_im, gain = _four(poles[0]), _four(poles[1]), _four(poles[2])
    for t in range(frames.shape[0]):
        for c in range(frames.shape[1]):
            re, im = frames[t, c], np.float32(0)
            for s in range(ORDER):
                last_re, last_im = state[s, 0, c], state[s, 1, c]
                re = gain[s] * re + pole_re[s] * last_re - pole_im[s] * last_im
                im = gain[s] * im + pole_re[s] * last_im + pole_im[s] * last_re
                state[s, 0, c], state[s, 1, c] = re, im
            real[t, c], imag[t, c] = re, im
    flush_denormals(state)


@kernel
def _four(values: Floats) -> tuple[Any, ...]:
    return values[0], values[1], values[2], values[3]


class AnalyticFilter:
    """Gives the real and imaginary parts of one band. A sine at its centre keeps its amplitude.

    `delay` is the group delay at the centre, in seconds.
    """

    def __init__(
        self, sfreq: float, n_channels: int, centre: float, poles: NDArray[Any], guard: Floats
    ) -> None:
        # `poles` are those of an analogue low-pass; they are sampled and moved up to the centre.
        low_pass = np.exp(poles / sfreq)
        shifted = low_pass * np.exp(2j * np.pi * centre / sfreq)
        gains = np.abs(1 - low_pass)
        gains[0] *= 2  # A real sine has half its amplitude at the negative frequency.
        self._poles = np.array([shifted.real, shifted.imag, gains], np.float32)
        self._state = aligned_zeros((ORDER, 2, n_channels))
        self._guard = SosFilter(guard, n_channels)
        self.delay = float(np.sum(low_pass / (1 - low_pass)).real / sfreq)

    @classmethod
    def band_pass(cls, sfreq: float, n_channels: int, band: Band) -> "AnalyticFilter":
        """A fourth-order Butterworth response over `band`."""
        check_band(band, sfreq)
        low, high = band
        poles = signal.buttap(ORDER)[1] * np.pi * (high - low)
        # Slow waves are a hundred times larger than γ, and would leak through the skirt.
        guard = signal.butter(2, 0.7 * low, "highpass", fs=sfreq, output="sos")
        return cls(sfreq, n_channels, (low + high) / 2, poles, guard)

    @classmethod
    def wavelet(cls, sfreq: float, n_channels: int, frequency: float) -> "AnalyticFilter":
        """A gammatone with the Morlet wavelet's σ_t. It lags by 2σ_t, or 2.57 cycles."""
        time_constant = MORLET_WIDTH / frequency / np.sqrt(ORDER)
        poles = np.full(ORDER, -1 / time_constant, complex)
        return cls(sfreq, n_channels, frequency, poles, np.empty((0, 6)))

    def __call__(self, frames: Floats) -> tuple[Floats, Floats]:
        real, imag = np.empty_like(frames), np.empty_like(frames)
        _resonate(self._guard(frames), self._poles, self._state, real, imag)
        return real, imag


@kernel
def modulus(real: Floats, imag: Floats) -> Floats:
    out = np.empty_like(real)
    for t in range(real.shape[0]):
        for c in range(real.shape[1]):
            out[t, c] = np.sqrt(real[t, c] * real[t, c] + imag[t, c] * imag[t, c])
    return out
