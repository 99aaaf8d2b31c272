"""Starts a process of ours by exec, with a connection to it. It ends when that closes, and Ctrl-C does not reach it."""

import os
import socket
import subprocess
import sys
from multiprocessing.connection import Connection
from pathlib import Path

from hw_adapters import user_code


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
    connection.send((sys.path, user_code.loaded_files()))
    return process, connection


def attach() -> Connection:
    connection = Connection(int(sys.argv[1]))
    paths, files = connection.recv()  # a user's faults and checkers may live in either
    sys.path += paths
    user_code.receive_files(files)
    return connection


def environment() -> dict[str, str]:
    """A child imports this very copy of the packages, and its small matrices need no pool of threads."""
    paths = [str(Path(__file__).resolve().parents[1]), os.environ.get("PYTHONPATH")]
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths)), "OPENBLAS_NUM_THREADS": "1"}
