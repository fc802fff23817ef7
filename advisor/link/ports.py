"""Byte streams: TCP, serial devices and RFC 2217. Each failure becomes one LinkDownError."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol
from urllib.parse import urlsplit

from advisor.errors import InputError

POLL_SECONDS = 0.25
DEFAULT_BAUD = 115_200
_CHUNK = 1 << 16
_STALL_SECONDS = 2.0


class LinkDownError(Exception):
    pass


class Port(Protocol):
    def read(self) -> bytes:
        """What has arrived, as soon as anything has; nothing after the port's poll time."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def parse_address(address: str) -> tuple[str, int]:
    """HOST:PORT."""
    with suppress(ValueError):
        parts = urlsplit(f"//{address}")
        if parts.hostname and parts.port is not None:
            return parts.hostname, parts.port
    raise InputError(f"{address}: expected HOST:PORT, such as 127.0.0.1:7000")


def check_port_name(name: str) -> None:
    scheme, is_url, address = name.partition("://")
    if is_url and scheme not in ("socket", "rfc2217"):
        raise InputError(f"{name}: a port is a device path, socket://HOST:PORT or rfc2217://HOST:PORT")
    if is_url:
        parse_address(address)


def open_port(name: str, baud: int = DEFAULT_BAUD, poll_seconds: float = POLL_SECONDS) -> Port:
    check_port_name(name)
    if name.startswith("socket://"):
        with _as_link_down():
            connection = socket.create_connection(
                parse_address(name.removeprefix("socket://")), _STALL_SECONDS
            )
            return SocketPort(connection, poll_seconds)
    return SerialPort(name, baud, poll_seconds)


@contextmanager
def _as_link_down() -> Iterator[None]:
    try:
        yield
    except LinkDownError:
        raise
    except Exception as error:  # pyserial raises its own errors, OSError, termios.error and more
        raise LinkDownError(getattr(error, "strerror", None) or str(error)) from None


class SocketPort:
    """A plain socket: pyserial's socket:// reads one byte at a time and leaves Nagle's delay on."""

    def __init__(self, connection: socket.socket, poll_seconds: float = POLL_SECONDS) -> None:
        self._socket = connection
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.settimeout(poll_seconds)

    def read(self) -> bytes:
        with _as_link_down():
            try:
                data = self._socket.recv(_CHUNK)
            except TimeoutError:
                return b""
        if not data:
            raise LinkDownError("the other end closed the connection")
        return data

    def write(self, data: bytes) -> None:
        with _as_link_down():
            self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()


class SerialPort:
    def __init__(self, name: str, baud: int, poll_seconds: float) -> None:
        import serial

        # RFC 2217 rejects a write timeout, and has no device to lock.
        local: dict[str, Any] = {} if "://" in name else {"write_timeout": _STALL_SECONDS, "exclusive": True}
        with _as_link_down():
            self._serial = serial.serial_for_url(name, baudrate=baud, timeout=poll_seconds, **local)

    def read(self) -> bytes:
        # read(n) would wait out its timeout for all n bytes.
        with _as_link_down():
            first = self._serial.read(1)
            return first + self._serial.read(self._serial.in_waiting) if first else b""

    def write(self, data: bytes) -> None:
        with _as_link_down():
            self._serial.write(data)

    def close(self) -> None:
        with suppress(LinkDownError), _as_link_down():
            self._serial.close()
