"""Shares runs among processes on this machine. This module is their program too.

They are started by exec and end when their connection closes. Unlike the standard library's pools, they neither
import the caller's script again nor outlive a campaign that was killed.
"""

import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection, wait

from models.config.setting import SettingError
from models.errors import InputError
from safety_case.campaign.plan import Plan
from safety_case.campaign.results import Run
from safety_case.campaign.trial import make_run
from testbed.process import attach, spawn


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
    process, connection = spawn(__name__)
    stack.callback(process.wait)
    stack.callback(process.kill)
    stack.enter_context(connection).send(plan)
    return connection


def _answer(connection: Connection, number: int) -> Run:
    try:
        answer: Run | Exception = connection.recv()
    except (EOFError, OSError):
        raise ChildProcessError(f"the process of run {number} was killed; the same command resumes") from None
    if isinstance(answer, Exception):
        raise answer
    return answer


def _serve() -> None:
    with suppress(EOFError, ConnectionError), attach() as campaign:
        plan = campaign.recv()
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


if __name__ == "__main__":
    _serve()
