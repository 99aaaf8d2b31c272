"""Listens to the boards and keeps the screen current."""

import time
from collections.abc import Mapping
from contextlib import suppress

from rich.console import Console
from rich.live import Live

from hw_adapters.link.status import BoardStatus, StatusListener
from testbed.monitor.view import view

REFRESH_S = 0.2
SILENT_AFTER_S = 1.0
FIRST_WAIT_S = 3.0
PLAIN_REFRESH_S = 1.0


class Latest:
    """Each board's last word, for as long as it is fresh. An old value must never pass for the present one."""

    def __init__(self) -> None:
        self._heard: dict[str, tuple[float, BoardStatus]] = {}

    def update(self, now: float, statuses: Mapping[str, BoardStatus]) -> dict[str, BoardStatus]:
        self._heard |= {name: (now, status) for name, status in statuses.items()}
        return {name: status for name, (t, status) in self._heard.items() if now - t <= SILENT_AFTER_S}


def show_once(addresses: Mapping[str, str]) -> bool:
    """Whether every board was heard."""
    latest, statuses = Latest(), dict[str, BoardStatus]()
    deadline = time.monotonic() + FIRST_WAIT_S
    with StatusListener(addresses) as listener:
        while len(statuses) < len(addresses) and time.monotonic() < deadline:
            statuses = latest.update(time.monotonic(), listener.poll(REFRESH_S))
    Console().print(view(addresses, statuses))
    return len(statuses) == len(addresses)


def show_live(addresses: Mapping[str, str]) -> None:
    """Into a pipe or a file, the views follow one another."""
    console, latest = Console(), Latest()
    screen = Live(console=console, screen=console.is_terminal, auto_refresh=False)
    with suppress(KeyboardInterrupt), StatusListener(addresses) as listener, screen:
        while True:
            time.sleep(REFRESH_S if console.is_terminal else PLAIN_REFRESH_S)
            current = view(addresses, latest.update(time.monotonic(), listener.poll(0.0)))
            if console.is_terminal:
                screen.update(current, refresh=True)
            else:
                console.print(current)
