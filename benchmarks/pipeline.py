"""CPU time of the whole pipeline against one SciPy pass of the synchronisation index alone.

The signal is simulated: 128 intracranial channels at 1 kHz, with one seizure.
"""

import statistics
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from detectors.arrays import Floats
from detectors.seizure import warm_up
from detectors.synchronisation import SynchronisationIndex
from monitor.announcer import Announcer
from monitor.events import AlarmRaised
from monitor.pipeline import Pipeline
from monitor.sources.base import Item, Samples
from monitor.sources.simulator import Simulator

Result = TypeVar("Result")

SFREQ, CHANNELS, SECONDS, REPEATS = 1000, 128, 120, 5


def scipy_si(data: Floats) -> Floats:
    """Channel by channel, to stay in the cache, with no trigonometry and no shuffle."""
    beta, gamma = (
        signal.butter(4, band, "bandpass", fs=SFREQ, output="sos") for band in ((13, 25), (80, 150))
    )
    rows = []
    for x in data:
        slow = signal.hilbert(signal.sosfiltfilt(beta, x))
        envelope = np.abs(signal.hilbert(signal.sosfiltfilt(gamma, x)))
        product = slow * signal.hilbert(signal.sosfiltfilt(beta, envelope)).conj()
        windows = sliding_window_view(product / np.abs(product), SFREQ // 2)
        rows.append(np.abs(windows[SFREQ // 10 :: SFREQ // 5].mean(axis=1)))
    return np.array(rows)


def run_pipeline(connected: Item, chunks: list[Floats]) -> list[float]:
    pipeline = Pipeline(Announcer("bed"))
    events = [event for item in (connected, *map(Samples, chunks)) for event in pipeline.feed(item)]
    return [e.time for e in events if isinstance(e, AlarmRaised) and e.kind == "seizure"]


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    """The median CPU time, and the last result."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return statistics.median(times), result


def main() -> None:
    simulator = Simulator(
        intracranial=True, n_channels=CHANNELS, sfreq=SFREQ, duration=SECONDS, first_seizure=60
    )
    connected, *seconds = simulator.read(threading.Event())
    data = np.hstack([item.data for item in seconds if isinstance(item, Samples)])
    warm_up()

    peer, expected = timed(lambda: scipy_si(data))
    ours = SynchronisationIndex(SFREQ, CHANNELS, shuffle=False).update(data)
    agreement = np.corrcoef(ours.mean(axis=0), expected.mean(axis=0))[0, 1]
    if agreement < 0.9:
        raise SystemExit(f"The two indices disagree: r = {agreement:.2f}")
    print(f"SciPy, SI alone: {SECONDS / peer:.0f}× real time; r = {agreement:.2f} with ours")

    for length in (SFREQ, SFREQ // 20):
        # Samples arrive time by time, as LSL delivers them.
        chunks = [np.asfortranarray(c) for c in np.split(data, data.shape[1] // length, axis=1)]
        cpu, alarms = timed(lambda chunks=chunks: run_pipeline(connected, chunks))
        if len(alarms) != 1:
            raise SystemExit(f"One seizure gave alarms at {alarms}")
        print(
            f"Whole pipeline, {length} ms chunks: {SECONDS / cpu:.0f}× real time; "
            f"{cpu / peer:.2f} of SciPy's CPU"
        )


if __name__ == "__main__":
    main()
