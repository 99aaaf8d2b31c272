"""Lets a run finish its cycle and its folder when it is told to stop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_INSISTENT = 3  # requests; `timeout` and terminals deliver one twice


@contextmanager
def stop_requests() -> Iterator[list[int]]:
    """The signals received so far. A user who insists gets a KeyboardInterrupt."""
    received: list[int] = []

    def note(number: int, _frame: object) -> None:
        received.append(number)
        if len(received) == _INSISTENT:
            raise KeyboardInterrupt

    ours = _SIGNALS if threading.current_thread() is threading.main_thread() else ()
    wanted = [number for number in ours if number == signal.SIGINT or signal.getsignal(number) is signal.SIG_DFL]
    before = {number: signal.signal(number, note) for number in wanted}  # a hang-up that `nohup` ignores stays so
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
