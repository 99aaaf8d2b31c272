"""Starts a process of ours by exec, with a connection to it. It ends when that closes, and Ctrl-C does not reach it."""

import os
import socket
import subprocess
import sys
from multiprocessing.connection import Connection
from pathlib import Path


def spawn(module: str, *arguments: str) -> tuple[subprocess.Popen[bytes], Connection]:
    """The module's program begins with `attach`."""
    ours, theirs = socket.socketpair()
    # -P, or a `models` folder in the working directory would shadow ours.
    command = [sys.executable, "-P", "-m", module, str(theirs.fileno()), *arguments]
    with theirs:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()], env=environment(), process_group=0
        )
    connection = Connection(ours.detach())
    connection.send(sys.path)
    return process, connection


def attach() -> Connection:
    connection = Connection(int(sys.argv[1]))
    sys.path += connection.recv()  # a user's faults and checkers may live anywhere that the parent imports from
    return connection


def environment() -> dict[str, str]:
    """A child imports this very copy of the packages, and its small matrices need no pool of threads."""
    paths = [str(Path(__file__).resolve().parents[1]), os.environ.get("PYTHONPATH")]
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths)), "OPENBLAS_NUM_THREADS": "1"}
