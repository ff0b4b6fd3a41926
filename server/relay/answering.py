"""At the bedside: answers a station's calls with the same routes that serve its own screens."""

import asyncio
import logging
from contextlib import suppress

from nats.aio.client import Client
from pydantic import ValidationError
from starlette.types import Message, Scope

from monitor.bus.address import BusAddress
from monitor.bus.connection import FAILURES, PATIENCE, Link
from monitor.bus.messages import REQUESTS
from monitor.bus.uplink import Uplink
from monitor.ward import Ward
from server.access.accounts import User
from server.app import create_api
from server.relay import tunnel
from server.relay.subjects import subject_of

_log = logging.getLogger(__name__)

_SLOWEST_READER = 30.0


def join_stations(ward: Ward, address: BusAddress) -> None:
    """Calls have a connection of their own, so that no alarm waits behind a download."""
    answerer = _Answerer(ward, Uplink(ward, address).run)
    ward.add_job("calls", Link(address, answerer.listen).run)


class _Answerer:
    def __init__(self, ward: Ward, run: str) -> None:
        self._ward = ward
        self._run = run
        self._app = create_api(ward)

    async def listen(self, client: Client) -> None:
        subscription = await client.subscribe(f"{REQUESTS}.{self._run}")
        async with asyncio.TaskGroup() as calls:
            async for request in subscription.messages:
                with suppress(ValidationError):
                    call = tunnel.Call.model_validate_json(request.data)
                    if subject_of(call.path):
                        calls.create_task(self._answer(client, call))

    async def _answer(self, client: Client, call: tunnel.Call) -> None:
        inbound: asyncio.Queue[Message] = asyncio.Queue()
        first = {"type": "http.request", "body": call.body} if call.method else None
        inbound.put_nowait(first or {"type": "websocket.connect"})
        sending = asyncio.Lock()

        async def send(message: Message, patience: float = _SLOWEST_READER) -> None:
            # So that the station can wait for the events that the call has caused.
            message = {**message, "last_seq": self._ward.log.last_seq}
            async with sending:
                for frame in tunnel.frames(message):
                    await client.request(call.inbox, frame, patience)

        answering = None
        try:
            await send(tunnel.ALIVE, PATIENCE)
            answering = asyncio.ensure_future(self._app(_scope(call), inbound.get, send))
            while not (await asyncio.wait([answering], timeout=tunnel.ALIVE_EVERY))[0]:
                await send(tunnel.ALIVE)
            answering.result()
        except FAILURES:
            pass  # The station has hung up.
        except Exception:
            _log.exception("A station's call failed")
        finally:
            if answering:
                answering.cancel()
                await asyncio.gather(answering, return_exceptions=True)


def _scope(call: tunnel.Call) -> Scope:
    """The station has checked the account, and NATS the station."""
    kind = {"type": "http", "method": call.method} if call.method else {"type": "websocket"}
    return {
        **kind,
        "path": call.path,
        "query_string": call.query,
        "headers": call.headers,
        "user": User(call.by, "nurse"),
    }
