"""Following the event log from asyncio."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from monitor.store.event_log import EventLog


@contextmanager
def news_of(log: EventLog) -> Iterator[asyncio.Event]:
    """Gives a flag that each new event sets."""
    loop, news = asyncio.get_running_loop(), asyncio.Event()

    def wake() -> None:
        if not news.is_set():
            with suppress(RuntimeError):  # The loop has closed.
                loop.call_soon_threadsafe(news.set)

    stop_listening = log.listen(wake)
    try:
        yield news
    finally:
        stop_listening()


async def events_after(log: EventLog, seq: int) -> list[tuple[int, str]]:
    if seq >= log.last_seq:
        return []
    return log.at_hand(seq) or await asyncio.to_thread(log.after, seq)
