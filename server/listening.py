"""The socket that the service listens on. It is opened first, so that a busy port fails fast."""

import ipaddress
import socket

from monitor.errors import InputError


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def listen(host: str, port: int) -> socket.socket:
    if not is_loopback(host):
        raise InputError(
            f"--host {host} would let anyone on the network watch patients and silence alarms; "
            "use 127.0.0.1, and an SSH tunnel from other computers"
        )
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = str(error.strerror).split(" (")[0]
        raise InputError(f"cannot listen on port {port}: {cause}; choose another --port") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
