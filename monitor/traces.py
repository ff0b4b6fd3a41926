"""A bed's EEG, thinned for drawing."""

import struct

import numpy as np

from detectors.decision import Assessment

POINTS_PER_SECOND = 90


def pack_traces(assessment: Assessment) -> bytes:
    """One second of the derivations, as the least and greatest value of each point.

    Little-endian: a float64 with the time of its end, then float32s as channels × points × 2.
    Keeping both extremes lets a spike survive the thinning.
    """
    frames = assessment.measurements.clean.fast
    starts = np.arange(POINTS_PER_SECOND) * len(frames) // POINTS_PER_SECOND
    extremes = np.stack([np.minimum.reduceat(frames, starts), np.maximum.reduceat(frames, starts)])
    return struct.pack("<d", assessment.time) + extremes.T.astype("<f4").tobytes()
