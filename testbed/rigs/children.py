"""Starts a process for each board, links them up, and sees that none outlives the rig.

A child ends when its connection to the rig closes, however the rig ends. Each leads a process group of its own, so
that Ctrl-C reaches the rig alone.
"""

import pickle
import select
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from models.errors import InputError
from testbed.process import spawn
from testbed.rigs.host import Setup

_START_TIMEOUT_S = 120.0
_EXIT_TIMEOUT_S = 20.0


def offer(connection: Connection, message: object) -> None:
    """Send, unless the other side has stopped reading."""
    if select.select((), (connection,), (), 0)[1]:
        connection.send(message)


class Child:
    def __init__(self, name: str, serve: str) -> None:
        self._process, self.connection = spawn("testbed.rigs.child", serve, name)
        self.name, self.alive = name, True
        self.pid, self.address = self._process.pid, ""

    def send(self, message: object) -> None:
        with suppress(OSError):  # its death shows in `receive`
            self.connection.send(message)

    def offer(self, message: object) -> None:
        with suppress(OSError):
            offer(self.connection, message)

    def receive(self, timeout_s: float) -> Any:
        """None if nothing came or the child has died. An error in the child is raised here."""
        try:
            message = self.connection.recv() if self.alive and self.connection.poll(timeout_s) else None
        except (EOFError, OSError):
            self.kill()
            return None
        if isinstance(message, Exception):
            raise message
        return message

    def expect(self) -> Any:
        if (message := self.receive(_START_TIMEOUT_S)) is None:
            raise RuntimeError(f"the process of board {self.name} did not start")
        return message

    def dismiss(self) -> None:
        self.connection.close()
        self._process.send_signal(signal.SIGCONT)

    def join(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_TIMEOUT_S)
        self.kill()

    def kill(self) -> None:
        self.alive = False
        self._process.kill()
        self._process.wait()


def start_children(setups: Sequence[Setup], serve: str) -> list[Child]:
    """Returns once every board's socket has heard both others, since ZeroMQ loses what is sent before that."""
    children: list[Child] = []
    try:
        for setup in setups:
            pickled = _pickled(setup)
            children.append(Child(setup.name, serve))
            children[-1].send(pickled)
        for child in children:
            child.address = child.expect()
        for child in children:
            child.send({each.name: each.address for each in children})
        for child in children:
            child.expect()
        for child in children:
            child.send("linked")
        for child in children:
            child.expect()
    except BaseException:
        stop_children(children)
        raise
    return children


def stop_children(children: Sequence[Child]) -> None:
    for child in children:
        child.dismiss()
    for child in children:
        child.join()


def _pickled(setup: Setup) -> bytes:
    try:
        return pickle.dumps(setup)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(f"a fault for real processes must be picklable: {error}") from None
