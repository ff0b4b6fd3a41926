"""Slows down the guessing of passwords."""

import time
from collections import OrderedDict

_FORGIVEN_AFTER = 900.0
_LONGEST_WAIT = 60.0
_MOST_KEYS = 10_000


class Throttle:
    """After some free attempts, each failure doubles the wait.

    It counts by address, and by address and name together. Counting by name alone would let
    anyone lock a nurse out.
    """

    def __init__(self) -> None:
        self._failures: OrderedDict[tuple[str, ...], tuple[int, float]] = OrderedDict()

    def attempt(self, address: str, name: str) -> float:
        """Seconds to wait; or 0, and the attempt counts as a failure until `succeeded`."""
        now, wait, counts = time.monotonic(), 0.0, {}
        for key, free in zip(_keys(address, name), (20, 5), strict=True):
            count, last = self._failures.get(key, (0, now))
            counts[key] = count = count if now - last < _FORGIVEN_AFTER else 0
            if count >= free:
                wait = max(wait, last + min(2 ** min(count - free + 1, 9), _LONGEST_WAIT) - now)
        if wait > 0:
            return wait
        for key, count in counts.items():
            self._failures[key] = count + 1, now
            self._failures.move_to_end(key)
        while len(self._failures) > _MOST_KEYS:
            self._failures.popitem(last=False)
        return 0.0

    def succeeded(self, address: str, name: str) -> None:
        by_address, by_name = _keys(address, name)
        self._failures.pop(by_name, None)
        count, last = self._failures.get(by_address, (1, 0.0))
        self._failures[by_address] = count - 1, last


def _keys(address: str, name: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return (address,), (address, name.strip().casefold())
