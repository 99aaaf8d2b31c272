"""Starts a process of ours by exec, with a connection to it. It ends when that closes, and Ctrl-C does not reach it."""

import os
import socket
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from multiprocessing.connection import Connection
from pathlib import Path

from hw_adapters import user_code
from models.results import CHANNELS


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


def loopback_addresses(names: Sequence[str] = CHANNELS) -> dict[str, str]:
    """A free port for each."""
    with ExitStack() as stack:
        sockets = {name: stack.enter_context(socket.create_server(("127.0.0.1", 0))) for name in names}
        return {name: f"127.0.0.1:{each.getsockname()[1]}" for name, each in sockets.items()}
