"""From an EDF record's integers to samples, in one pass."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from detectors.arrays import Floats, Indices
from detectors.dsp.kernels import kernel
from monitor.sources.edf_header import Signal

Records = NDArray[np.signedinteger]


@kernel
def _to_frames(
    records: Records, firsts: Indices, gains: Floats, offsets: Floats, out: Floats
) -> None:
    row = np.empty(out.shape[2], records.dtype)
    for r in range(out.shape[0]):
        record = records[r]
        for t in range(out.shape[1]):
            # Apart, so that the arithmetic vectorises. Unsigned spares a check for negatives.
            for c in range(row.size):
                row[c] = record[np.uint64(firsts[c] + t)]
            for c in range(row.size):
                out[r, t, c] = np.int32(row[c]) * gains[c] + offsets[c]


class Calibration:
    """For some signals of one rate. It gives channels × times, laid out as kernels want them."""

    def __init__(self, signals: Sequence[Signal]) -> None:
        self._length = signals[0].n_samples
        self._firsts = np.array([signal.first for signal in signals], np.int64)
        self._gains = np.array([signal.gain for signal in signals], float)
        self._offsets = np.array([signal.offset for signal in signals], float)

    def __call__(self, records: Records) -> Floats:
        out = np.empty((len(records), self._length, len(self._gains)), np.float32)
        _to_frames(records, self._firsts, self._gains, self._offsets, out)
        return out.reshape(-1, len(self._gains)).T


def warm_up() -> None:
    """Compile or load the kernel, so that opening a clip holds up no bed."""
    none = np.zeros(0)
    _to_frames(
        np.zeros((0, 0), "<i2"), none.astype(np.int64), none, none, np.zeros((0, 0, 0), "f4")
    )
