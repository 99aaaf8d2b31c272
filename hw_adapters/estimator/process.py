"""One process of an estimator, as its board sees it. No call waits longer than it is told to."""

import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

import msgpack

from hw_adapters.estimator.answer import Answer
from hw_adapters.link.codec import unpack
from models.errors import InputError

_CHILD_MARK = "TERCET_ESTIMATOR_PROCESS"
_MAX_BYTES = 65_536
_STDERR = 2


class EstimatorError(Exception):
    """The message is the cause, for the journal."""


class Process:
    def __init__(self) -> None:
        if _CHILD_MARK in os.environ:  # or each process would start another
            raise InputError("an estimator's file must not start a run when it is imported: give it a file of its own")
        environment = {_CHILD_MARK: "1", "PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-u", "-m", "hw_adapters.estimator.child", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=_STDERR,  # what it prints stays out of a command's own output
                pass_fds=[theirs.fileno()],
                env=os.environ | environment,
                process_group=0,
            )
        self._socket.setblocking(False)
        self._unsent = bytearray()
        self._received = msgpack.Unpacker(max_buffer_size=2 * _MAX_BYTES)

    def send(self, request: object) -> None:
        """It leaves with the next `receive`."""
        self._unsent += pickle.dumps(request)

    def receive(self, deadline: float) -> Answer | None:
        """The next answer, or None if there is none when the monotonic clock has reached the deadline."""
        try:
            while (message := next(self._received, None)) is None:
                if self._unsent:
                    with suppress(BlockingIOError, ConnectionError):  # its last answer may say why it has gone
                        del self._unsent[: self._socket.send(self._unsent)]
                waiting, left = select.poll(), max(deadline - time.monotonic(), 0.0)
                waiting.register(self._socket, select.POLLIN | (select.POLLOUT if self._unsent else 0))
                if not (events := waiting.poll(1000 * left)):
                    return None
                if events[0][1] != select.POLLOUT:
                    self._received.feed(self._read())
            return unpack(Answer, message)
        except (OSError, ValueError, TypeError, msgpack.UnpackException) as error:
            raise EstimatorError(f"its process sent no proper answer: {error}") from None

    def kill(self) -> None:
        """With all that it has started."""
        self._socket.close()
        with suppress(OSError):
            os.killpg(self._child.pid, signal.SIGKILL)

    def reap(self, timeout: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(timeout)

    def _read(self) -> bytes:
        with suppress(ConnectionError):
            if data := self._socket.recv(_MAX_BYTES):
                return data
        raise EstimatorError("its process crashed or was killed")
