"""The websockets. Each client reads at its own pace, so a slow one delays nobody."""

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any

from fastapi import WebSocket, WebSocketDisconnect

from monitor.bed import Bed
from monitor.viewing.pages import Follower
from monitor.viewing.tracer import View
from monitor.ward import Ward
from server.viewers import for_viewers

_HEARTBEAT = 1.0
_SIGNAL_POLL = 0.1


async def send_events(socket: WebSocket, ward: Ward, after: int | None) -> None:
    """A snapshot, the events after `after`, then live events and heartbeats."""
    await _serve(socket, _events(socket, ward, after))


async def send_signal(socket: WebSocket, bed: Bed, view: View) -> None:
    """A layout whenever it changes, the traces as they come, and each second's trends."""
    await _serve(socket, _signal(socket, Follower(bed.care, view)))


async def _serve(socket: WebSocket, sending: Coroutine[Any, Any, None]) -> None:
    async def until_closed() -> None:
        while (await socket.receive())["type"] != "websocket.disconnect":
            pass

    await socket.accept()
    tasks = [asyncio.create_task(sending), asyncio.create_task(until_closed())]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        with suppress(WebSocketDisconnect):
            done.pop().result()
    finally:
        for task in tasks:
            task.cancel()


def _present(ward: Ward) -> dict[str, Any]:
    pause = ward.desk.audio_pause
    beds = [bed.status().model_dump(mode="json") for bed in ward.beds.values()]
    return {"beds": beds, "audio_pause": pause and pause.model_dump()}


async def _events(socket: WebSocket, ward: Ward, after: int | None) -> None:
    loop, news = asyncio.get_running_loop(), asyncio.Event()

    def wake() -> None:
        with suppress(RuntimeError):  # The loop has closed.
            loop.call_soon_threadsafe(news.set)

    stop_listening = ward.log.listen(wake)
    try:
        last_seq, alarms = await asyncio.to_thread(ward.log.open_alarms)
        listed = [alarm.model_dump(mode="json", exclude_none=True) for alarm in alarms]
        await socket.send_json(
            {"type": "snapshot", "last_seq": last_seq, **_present(ward), "alarms": listed}
        )
        # A number from the future is from a run whose record was not kept: all of this is new.
        seq = last_seq if after is None else after if after <= last_seq else 0
        heartbeat_due = loop.time() + _HEARTBEAT
        while True:
            news.clear()
            batch = await asyncio.to_thread(ward.log.after, seq) if seq < ward.log.last_seq else []
            for number, text in batch:
                await socket.send_text(text)
                seq = number
            if loop.time() >= heartbeat_due:
                heartbeat_due = loop.time() + _HEARTBEAT
                await socket.send_json({"type": "heartbeat", "last_seq": seq, **_present(ward)})
            if not batch:
                with suppress(TimeoutError):
                    await asyncio.wait_for(news.wait(), heartbeat_due - loop.time())
    finally:
        stop_listening()


async def _signal(socket: WebSocket, follower: Follower) -> None:
    while True:
        for message in await for_viewers(follower.news):
            if isinstance(message, bytes):
                await socket.send_bytes(message)
            else:
                await socket.send_json(message)
        await asyncio.sleep(_SIGNAL_POLL)
