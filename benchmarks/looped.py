"""A bed that takes the same EEG again and again, at full speed."""

import threading
from itertools import cycle, islice

import numpy as np

from monitor.sources.base import Samples

PIECE = 5


class Looped:
    """Add it before the ward starts."""

    def __init__(self, ward, name, eeg, seconds):
        self._eeg, self._seconds = eeg, seconds
        self.done = threading.Event()
        self.bed = ward.add_bed(name, self)

    def read(self, stop):
        yield self._eeg.connected
        data = self._eeg.data
        pieces = np.split(data, data.shape[1] // (PIECE * self._eeg.sfreq), axis=1)
        for piece in islice(cycle(pieces), self._seconds // PIECE):
            yield Samples(np.asfortranarray(piece))
            while not (stop.is_set() or self.bed.feed.wait_for_reader(0.1)):
                pass
        self.done.set()
        while not stop.wait(0.5):
            yield Samples(data[:, :0])
