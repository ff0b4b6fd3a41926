"""The socket that the service listens on. It is opened first, so that a busy port fails fast."""

import errno
import ipaddress
import socket

from monitor.errors import InputError

_PORT_ERRORS = (errno.EADDRINUSE, errno.EACCES)


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = str(error.strerror).split(" (")[0]
        mend = "choose another --port" if error.errno in _PORT_ERRORS else "check --host"
        raise InputError(f"cannot listen on {host} port {port}: {cause}; {mend}") from None
    # asyncio does this only for sockets that it made. Without it, a message can wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket, scheme: str = "http") -> str:
    host, port = listener.getsockname()[:2]
    return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"
