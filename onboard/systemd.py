"""Tells systemd that the board is ready and alive, as sd_notify(3) does. Outside systemd it does nothing."""

import os
import socket
from contextlib import suppress


class Notifier:
    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = f"\0{address[1:]}" if address.startswith("@") else address
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.setblocking(False)

    def ready(self) -> None:
        self._send(b"READY=1")

    def alive(self) -> None:
        self._send(b"WATCHDOG=1")

    def close(self) -> None:
        self._send(b"STOPPING=1")
        self._socket.close()

    def _send(self, state: bytes) -> None:
        if self._address:
            with suppress(OSError):
                self._socket.sendto(state, self._address)
