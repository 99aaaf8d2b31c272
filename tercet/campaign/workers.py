"""Shares runs among processes on this machine. This module is their program too.

They are started by exec and end when their connection closes. Unlike the standard library's pools, they neither
import the caller's script again nor outlive a campaign that was killed.
"""

import socket
import subprocess
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection, wait

from models.config.setting import SettingError
from models.errors import InputError
from safety_case.campaign.plan import Plan
from safety_case.campaign.results import Run
from tercet.campaign.trial import make_run
from tercet.rigs.children import environment


def in_processes(plan: Plan, numbers: Sequence[int], workers: int) -> Iterator[Run]:
    waiting = list(reversed(numbers))
    with ExitStack() as stack:
        connections = [_start(stack, plan) for _ in range(min(workers, len(numbers)))]
        idle, busy = connections, dict[Connection, int]()
        while waiting or busy:
            for connection in idle[: len(waiting)]:
                busy[connection] = waiting.pop()
                with suppress(OSError):  # its death shows in the answer
                    connection.send(busy[connection])
            ready = wait(list(busy))
            idle = [connection for connection in busy if connection in ready]
            for connection in idle:
                yield _answer(connection, busy.pop(connection))


def _start(stack: ExitStack, plan: Plan) -> Connection:
    ours, theirs = socket.socketpair()
    # -P, or a `models` folder in the working directory would shadow ours.
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({theirs.fileno()})"]
    with theirs:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()], env=environment(), process_group=0
        )
    stack.callback(process.wait)
    stack.callback(process.kill)
    connection = stack.enter_context(Connection(ours.detach()))
    connection.send((sys.path, plan))
    return connection


def _answer(connection: Connection, number: int) -> Run:
    try:
        answer: Run | Exception = connection.recv()
    except (EOFError, OSError):
        raise ChildProcessError(f"the process of run {number} was killed; the same command resumes") from None
    if isinstance(answer, Exception):
        raise answer
    return answer


def serve(descriptor: int) -> None:
    with Connection(descriptor) as campaign, suppress(EOFError, ConnectionError):
        paths, plan = campaign.recv()
        sys.path += paths  # a user's faults and checkers may live anywhere that the campaign imports from
        while True:
            campaign.send(_attempt(plan, campaign.recv()))


def _attempt(plan: Plan, number: int) -> Run | Exception:
    try:
        return make_run(plan, number)
    except SettingError as error:
        return InputError(f"in a worker process, {error}")
    except InputError as error:
        return error
    except Exception:
        return RuntimeError(traceback.format_exc())
