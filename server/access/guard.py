"""Keeps other web sites from using a browser to reach the service, and bounds what is sent."""

import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from server.listening import is_loopback

LARGEST_MESSAGE = 1 << 16

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


async def refuse(scope: Scope, receive: Receive, send: Send, status: int, why: str) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close", "code": 1008})
    else:
        await JSONResponse({"detail": why}, status)(scope, receive, send)


class Guard:
    """Refuses a foreign Host or Origin, and a large body.

    Loopback names always pass. With `hosts`, so do those, and any IP address: only a name can
    be made to point here by someone else.
    """

    def __init__(self, app: ASGIApp, hosts: Collection[str]) -> None:
        self._app = app
        self._hosts = {host.lower() for host in hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = MutableHeaders(scope=message)
                own.update({name: text for name, text in _HEADERS.items() if name not in own})
            await send(message)

        headers = Headers(scope=scope)
        if not self._is_own(headers):
            await refuse(scope, receive, send_with_headers, 403, "Foreign Host or Origin.")
        elif "transfer-encoding" in headers:
            await refuse(scope, receive, send_with_headers, 411, "Give a Content-Length.")
        elif int(headers.get("content-length", 0)) > LARGEST_MESSAGE:
            await refuse(scope, receive, send_with_headers, 413, "The limit is 64 kB.")
        else:
            await self._app(scope, receive, send_with_headers)

    def _is_own(self, headers: Headers) -> bool:
        host, origin = headers.get("host", ""), headers.get("origin")
        try:
            if origin is not None and urlsplit(origin).netloc != host:
                return False
            name = urlsplit(f"//{host}").hostname or ""
            if is_loopback(name) or name in self._hosts:
                return True
            return bool(self._hosts and ipaddress.ip_address(name))
        except ValueError:
            return False
