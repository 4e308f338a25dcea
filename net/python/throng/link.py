"""One connection to a bus: a DEALER socket, and what becomes of it."""

import os
import re
import time
from pathlib import Path
from typing import Any

import zmq
from zmq.utils.monitor import recv_monitor_message

from . import schema

DEFAULT_ADDRESS = "tcp://127.0.0.1:5757"
_MAX_SILENCE = 20  # seconds; the bus pings once a second
_REFUSALS = zmq.EVENT_HANDSHAKE_FAILED_AUTH | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL


class BusError(Exception):
    """The bus cannot be reached, has gone, or has lost messages; or the run has failed."""


def endpoint(address: str | int) -> str:
    text = str(address).strip()
    if text.startswith("ipc://"):
        return text
    host, _, port = text.removeprefix("tcp://").rpartition(":")
    if not port.isdigit():
        raise ValueError(f"'{text}' is not an address; write PORT, HOST:PORT or ipc://PATH")
    return f"tcp://{'127.0.0.1' if host in ('', '*', '0.0.0.0', 'localhost') else host}:{port}"


def _read_keys(path: str | os.PathLike[str]) -> dict[str, bytes]:
    text = Path(path).read_bytes().replace(b"\0", b"")  # keys are ASCII, also in UTF-16
    found = re.findall(rb'(public|secret|server)-key\s*=\s*"(.{40})"', text)
    if len(found) != 3:
        raise ValueError(f"{path} is no client's secret key; use one that `throng keys` made")
    return {name.decode(): key for name, key in found}


class Link:
    def __init__(self, address: str | int, key: str | os.PathLike[str] | None, timeout: float):
        self.address = endpoint(address)
        key = key or os.environ.get("THRONG_BUS_KEY")
        keys = _read_keys(key) if key else {}
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self._socket = self._context.socket(zmq.DEALER)
        self._socket.setsockopt(zmq.SNDHWM, 0)
        self._socket.setsockopt(zmq.RCVHWM, 256)
        self._socket.setsockopt(zmq.IPV6, "[" in self.address)
        for name, value in keys.items():
            setattr(self._socket, f"curve_{name}key", value)
        self._monitor = self._socket.get_monitor_socket(
            zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED | _REFUSALS
        )
        self._poller = zmq.Poller()
        self._poller.register(self._socket, zmq.POLLIN)
        self._poller.register(self._monitor, zmq.POLLIN)
        self._is_up = False
        self._silence = 0.0
        try:
            self._socket.connect(self.address)
            self._await_handshake(time.monotonic() + timeout)
        except BaseException:
            self.close()
            raise

    def _await_handshake(self, deadline: float) -> None:
        while not self._is_up:
            left = min(deadline - time.monotonic(), 1)
            if left <= 0:
                raise BusError(f"no bus answers at {self.address}; check the address and the key")
            if self._monitor.poll(int(1000 * left) + 1):
                event = recv_monitor_message(self._monitor)["event"]
                if event & _REFUSALS:
                    raise BusError(f"the bus at {self.address} refuses this client; check the key")
                self._is_up = event == zmq.EVENT_HANDSHAKE_SUCCEEDED

    def close(self) -> None:
        self._context.destroy(linger=1000 if self._is_up else 0)

    def send(self, topic: str, body: bytes = b"", **header: Any) -> None:
        head = schema.new("Header", topic=topic, **header).SerializeToString()
        self._socket.send_multipart([head, body])

    def _wait(self, seconds: float) -> bool:
        """Whether a message is there. The last ones may come just after the disconnection."""
        ready = dict(self._poller.poll(int(1000 * seconds))) if self._is_up else {}
        if self._socket in ready:
            return True
        self._silence += seconds
        self._is_up &= self._monitor not in ready and self._silence < _MAX_SILENCE
        if not self._is_up and not self._socket.poll(10):
            raise BusError(f"the bus at {self.address} has gone")
        return not self._is_up

    def receive(self, deadline: float) -> tuple[Any, bytes] | None:
        """The next header and body, or None once time.monotonic() shows the deadline."""
        while True:
            if not self._wait(min(max(deadline - time.monotonic(), 0), 1)):
                if time.monotonic() >= deadline:
                    return None
                continue
            self._silence = 0
            head, body = self._socket.recv_multipart()
            header = schema.parse("Header", head)
            if header.topic != "ping":
                return header, body
            if header.request:
                self.send("ping", request=header.request)
