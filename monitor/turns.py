"""Lets the beds use the interpreter in turn.

Beds that start together complete their seconds together. If all their threads ran at once, they
would spend more time handing Python's lock around than detecting, and all would finish last.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue

# One can run a kernel while the other runs Python.
_AT_ONCE = 2
# Beds that hang in their turn must not stop the others.
_LONGEST_WAIT = 0.25

_free: SimpleQueue[None] = SimpleQueue()
for _ in range(_AT_ONCE):
    _free.put(None)


@contextmanager
def turn() -> Iterator[None]:
    try:
        _free.get(timeout=_LONGEST_WAIT)
        taken = True
    except Empty:
        taken = False
    try:
        yield
    finally:
        if taken:
            _free.put(None)


def give_way() -> None:
    """Wait behind the beds that are waiting now."""
    with turn():
        pass
