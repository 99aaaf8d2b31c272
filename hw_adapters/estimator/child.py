"""The program of an estimator's process. It reads its board's pickles, and answers in msgpack, which runs no code."""

import ctypes
import hashlib
import inspect
import os
import pickle
import resource
import signal
import socket
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from hw_adapters import user_code
from hw_adapters.estimator.answer import Answer
from hw_adapters.link.codec import pack
from models.config import Config
from models.interval import Interval
from models.speed_estimate import SpeedEstimate, SpeedEstimator

_PR_SET_PDEATHSIG = 1
_MAX_CAUSE = 500  # characters


class _NonsenseError(Exception):
    """The message is the whole cause."""


def main(descriptor: int) -> None:
    _yield_to_the_board()
    with socket.socket(fileno=descriptor) as board, board.makefile("rb") as requests, suppress(EOFError, OSError):
        _serve(partial(pickle.load, requests), lambda answer: board.sendall(pack(pack(answer))))


def _yield_to_the_board() -> None:
    """Die with it even when hung, never take the processor from it, and be the first to go when memory runs out."""
    with suppress(OSError):
        os.nice(max(-os.nice(0), 0))
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


def _serve(receive: Callable[[], Any], send: Callable[[Answer], None]) -> None:
    config, files = receive()
    make = None
    try:  # the user's code may raise anything, SystemExit included
        user_code.receive_files(files)
        make = _factory(config)
        estimator, used = make(), False
        send(Answer(source=hashlib.sha256(user_code.source_of(config.estimator.factory)).hexdigest()))
        while True:
            now, inputs, afresh = receive()
            watch = _Stopwatch()
            if afresh and used:
                estimator = make()
            estimate, used = _plain(estimator.step(now, inputs)), True
            send(Answer(estimate, watch.spent()))
    except BaseException as error:
        send(Answer(failure=_cause(error)[:_MAX_CAUSE].encode(errors="replace").decode(), unusable=make is None))


def _factory(config: Config) -> Callable[[], SpeedEstimator]:
    factory, options = user_code.find(config.estimator.factory), config.estimator.options
    if isinstance(factory, type) and not hasattr(factory, "step"):
        raise _NonsenseError("it has no method step(now, inputs)")
    try:
        with suppress(ValueError):  # compiled code may have no signature
            inspect.signature(factory).bind(config, **options)
    except TypeError as error:
        raise _NonsenseError(f"it must take the configuration, and then the options as keywords: {error}") from None
    return partial(factory, config, **options)


class _Stopwatch:
    """Processor time, unless the estimator chose to wait: other work on the machine must not count against it."""

    def __init__(self) -> None:
        self._began = self._read()

    def spent(self) -> float:
        waits, elapsed, processor = (now - then for now, then in zip(self._read(), self._began, strict=True))
        return elapsed if waits else processor

    def _read(self) -> tuple[int, float, float]:
        return resource.getrusage(resource.RUSAGE_SELF).ru_nvcsw, time.monotonic(), time.process_time()


def _plain(returned: object) -> SpeedEstimate | None:
    """With Python's own numbers in place of numpy's."""
    if returned is None:
        return None
    given = returned if isinstance(returned, SpeedEstimate) else SpeedEstimate(_interval("speed", returned))
    return SpeedEstimate(
        _interval("speed", given.speed),
        None if given.acceleration is None else _interval("acceleration", given.acceleration),
        None if given.travel is None else _interval("travel", given.travel),
        None if given.standstill is None else _flag("standstill", given.standstill),
        _flag("slip", given.slip),
    )


def _interval(name: str, given: Any) -> Interval:
    match given.tolist() if hasattr(given, "tolist") else given:
        case (low, value, high) if all(hasattr(type(each), "__float__") for each in (low, value, high)):
            return Interval(float(low), float(value), float(high))
    raise _NonsenseError(f"its {name} is not an Interval of three numbers, but {given!r}")


def _flag(name: str, given: Any) -> bool:
    if given not in (True, False):
        raise _NonsenseError(f"its {name} is not True or False, but {given!r}")
    return bool(given)


def _cause(error: BaseException) -> str:
    if isinstance(error, _NonsenseError | user_code.UserCodeError):
        return str(error)
    *_, raised = traceback.extract_tb(error.__traceback__)
    place = "" if raised.filename in (__file__, user_code.__file__) else f" in {raised.filename}, line {raised.lineno}"
    return f"{type(error).__name__}{place}: {error}"


if __name__ == "__main__":
    main(int(sys.argv[1]))
