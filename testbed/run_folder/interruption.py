"""Lets a run finish its cycle and its folder when it is told to stop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_INSISTENT = 3  # requests; `timeout` and terminals deliver one twice


class _Requests:
    def __init__(self) -> None:
        self.received: list[int] = []

    def __call__(self, number: int, _frame: object) -> None:
        self.received.append(number)
        if len(self.received) == _INSISTENT:
            raise KeyboardInterrupt


@contextmanager
def stop_requests() -> Iterator[list[int]]:
    """The signals received so far, also under an outer call. A user who insists gets a KeyboardInterrupt."""
    outer = signal.getsignal(signal.SIGINT)
    note = outer if isinstance(outer, _Requests) else _Requests()
    ours = _SIGNALS if threading.current_thread() is threading.main_thread() else ()
    wanted = [number for number in ours if number == signal.SIGINT or signal.getsignal(number) is signal.SIG_DFL]
    before = {number: signal.signal(number, note) for number in wanted}  # a hang-up that `nohup` ignores stays so
    try:
        yield note.received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
