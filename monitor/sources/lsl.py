"""An amplifier's LSL stream as a source that outlives its sender."""

import math
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from threading import Event, Lock
from typing import Any

import numpy as np
import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeoutError

from monitor.errors import InputError, suggestion
from monitor.sources.base import Connected, Gap, Item, Lost, Remark
from monitor.sources.lsl_config import configure_lsl
from monitor.sources.lsl_streams import describe, find_streams, text_of, why_not_eeg
from monitor.sources.timestamps import GapFinder, RateCheck

# Senders that push once every 2 s exist, and the alarm is due within 3 s.
_SILENCE = 2.4
_PULL_TIMEOUT = 0.1
_OPEN_TIMEOUT = 2.0
_LONGEST_PULL = 1 << 18
_PULLS_A_SECOND = 20

# Streams are opened this far apart, so that a ward's beds do not end their seconds together.
_APART = 0.04
_opening = Lock()


def _wait_to_open(stop: Event) -> None:
    with _opening:
        stop.wait(_APART)


class LslSource:
    """Attaches to the stream called `name` whenever it is there. `source_id` narrows that."""

    def __init__(
        self,
        name: str,
        *,
        source_id: str | None = None,
        first_look: Callable[[], list[Any]] = find_streams,
    ) -> None:
        self._name = name
        self._source_id = source_id
        self._look = first_look
        self._last_arrival: float | None = None

    def read(self, stop: Event) -> Iterator[Item]:
        found = None
        started = time.monotonic()
        while not stop.is_set():
            try:
                found = found or self._choose(self._find_streams())
                # With recovery, a restarted sender would resume unseen, even at another rate.
                inlet = pylsl.StreamInlet(found, recover=False)
                # Before any pull, which may hang if the sender dies while this is unknown.
                connected = describe(inlet.info(_OPEN_TIMEOUT))
                _wait_to_open(stop)
                inlet.open_stream(_OPEN_TIMEOUT)
                found = yield from self._follow(inlet, connected, found.uid(), stop)
            except InputError as error:
                # A sender started at the same time as the monitor deserves a second look.
                if time.monotonic() - started > 1.5:
                    yield Lost(str(error))
            except (LostError, LslTimeoutError):
                found = None
                yield Lost(f"The stream {self._name!r} has gone. Check the amplifier's computer.")

    def _find_streams(self) -> list[Any]:
        look, self._look = self._look, find_streams
        return look()

    def _choose(self, streams: list[Any]) -> Any:
        named = [s for s in streams if text_of(s.name) == self._name]
        if not named:
            others = [text_of(s.name) for s in streams]
            hint = f"; {suggestion(self._name, others)}" if others else ""
            sentence = f"No stream found with the name {self._name!r}{hint}"
            raise InputError(f"{sentence}{'' if hint.endswith('?') else '.'} {configure_lsl()}")
        eeg = [s for s in named if why_not_eeg(s) is None]
        if not eeg:
            raise InputError(f"{self._name!r} {why_not_eeg(named[0])}. Name the EEG stream.")
        matching = [s for s in eeg if self._source_id in (None, text_of(s.source_id))]
        if len(matching) == 1:
            return matching[0]
        senders = ", ".join(
            sorted(f"{text_of(s.source_id)!r} on {text_of(s.hostname)}" for s in eeg)
        )
        if not matching:
            raise InputError(f"{self._name!r} has not source_id {self._source_id!r} but {senders}.")
        # Guessing could put one patient's alarms under another's name.
        raise InputError(
            f"{len(matching)} streams are named {self._name!r} ({senders}), so none is monitored. "
            "Rename one, or set the bed's source_id."
        )

    def _follow(
        self, inlet: Any, connected: Connected, uid: str, stop: Event
    ) -> Generator[Item, None, Any]:
        """Yield until `stop`, or until another stream has taken a silent one's place; return it."""
        gaps, rate = GapFinder(connected.sfreq), RateCheck(connected.sfreq)
        most = max(1, min(int(connected.sfreq), _LONGEST_PULL // len(connected.channels)))
        heard, announced = time.monotonic(), False
        step, pulled = connected.sfreq / _PULLS_A_SECOND, 0
        while not stop.is_set():
            # The steps end with the detectors' seconds, so waiting for one delays no alarm.
            least = min(max(math.ceil(step - pulled % step - 1e-6), 1), most)
            data, stamps = inlet.pull_chunk(_PULL_TIMEOUT, most, min_samples=least, as_numpy=True)
            now, pulled = time.monotonic(), pulled + len(stamps)
            if not len(stamps):
                if now - heard > _SILENCE:
                    yield Lost(f"The stream {self._name!r} sends no samples. Check the amplifier.")
                    with suppress(InputError):
                        return self._choose([s for s in find_streams() if s.uid() != uid])
                continue
            if not announced:
                if self._last_arrival is not None:
                    yield Gap(now - self._last_arrival)
                yield connected
                announced = True
            with np.errstate(over="ignore"):  # What a float32 cannot hold counts as missing.
                samples = np.asarray(data, np.float32).T
            yield from gaps.update(samples, stamps, silence=now - heard)
            heard = self._last_arrival = now
            if true_rate := rate.update(stamps):
                yield Remark(
                    f"The stream delivers {true_rate:g} Hz, not {connected.sfreq:g} Hz. "
                    "The monitor follows that, and learns its baseline again."
                )
                connected = replace(connected, sfreq=true_rate, keep_baseline=False)
                gaps, rate = GapFinder(true_rate), RateCheck(true_rate)
                yield connected
        return None
