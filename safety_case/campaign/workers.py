"""A pool of processes on this machine. This module is their program too.

They are started by exec and end when their connection closes. Unlike the standard library's pools, they neither
import the caller's script again nor outlive a campaign that was killed.
"""

import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from models.config.setting import SettingError
from models.errors import InputError
from testbed.process import attach, spawn


class Processes:
    def __init__(self, size: int, stack: ExitStack) -> None:
        self.size, self._stack = size, stack
        self._idle: list[Connection] = []
        self._busy: list[Connection] = []

    def submit(self, job: Callable[[], Any]) -> None:
        self._busy.append(self._idle.pop() if self._idle else self._start())
        with suppress(OSError):  # its death shows in the answer
            self._busy[-1].send(job)

    def take(self) -> Any:
        ready = wait(self._busy)
        connection = next(each for each in self._busy if each in ready)
        self._busy.remove(connection)
        self._idle.append(connection)
        try:
            answer = connection.recv()
        except (EOFError, OSError):
            raise ChildProcessError("the process of a run was killed; the same command resumes") from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _start(self) -> Connection:
        process, connection = spawn(__name__)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return self._stack.enter_context(connection)


@contextmanager
def in_processes(workers: int) -> Iterator[Processes]:
    with ExitStack() as stack:
        yield Processes(workers, stack)


def _serve() -> None:
    with suppress(EOFError, ConnectionError), attach() as caller:
        while True:
            caller.send(_attempt(caller.recv()))


def _attempt(job: Callable[[], object]) -> object:
    try:
        return job()
    except SettingError as error:
        return InputError(f"in a worker process, {error}")
    except InputError as error:
        return error
    except Exception:
        return RuntimeError(traceback.format_exc())


if __name__ == "__main__":
    _serve()
