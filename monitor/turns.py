"""Lets the beds use the interpreter in turn, the urgent ones first.

If the threads of beds whose seconds end together all ran at once, they would spend more time
handing Python's lock around than detecting, and all would finish last.
"""

import heapq
import itertools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

# A bed that hangs in its turn must not stop the others.
_LONGEST_WAIT = 0.5


class Rank(IntEnum):
    # Its next second may bring an event.
    URGENT = 0
    CALM = 1
    BACKGROUND = 2


class Turns:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: list[tuple[Rank, int, threading.Lock]] = []
        self._tickets = itertools.count()
        self._holder: int | None = None

    @contextmanager
    def take(self, rank: Rank) -> Iterator[None]:
        ticket, gate = next(self._tickets), threading.Lock()
        with self._lock:
            if self._holder is None:
                self._holder = ticket
            else:
                gate.acquire()
                heapq.heappush(self._waiting, (rank, ticket, gate))
        if not gate.acquire(timeout=_LONGEST_WAIT):
            self._leave_queue(ticket)
        try:
            yield
        finally:
            self._pass_on(ticket)

    def give_way(self) -> None:
        """Wait until no bed does."""
        if self._holder is not None:
            with self.take(Rank.BACKGROUND):
                pass

    def _leave_queue(self, ticket: int) -> None:
        """It takes the turn over, so a holder that hangs costs one wait, and not one each time."""
        with self._lock:
            self._waiting = sorted(entry for entry in self._waiting if entry[1] != ticket)
            self._holder = ticket

    def _pass_on(self, ticket: int) -> None:
        with self._lock:
            if self._holder != ticket:
                return
            self._holder = None
            if self._waiting:
                _, self._holder, gate = heapq.heappop(self._waiting)
                gate.release()


# One for the process, as Python's lock is.
turns = Turns()
