"""Three unmodified `tercet board` processes on this machine."""

import ctypes
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from hw_adapters.checked_file import write_atomically
from models.errors import InputError
from models.results import CHANNELS
from testbed.process import environment
from testbed.rigs.tamper import Condition

LOGS = tuple(f"board-{name}.log" for name in CHANNELS)

_NICENESS = -10  # as under the systemd unit
_STOP_S = 15.0
_PR_SET_PDEATHSIG = 1


class BoardProcesses:
    def __init__(self, config: Path, folder: Path) -> None:
        self._config, self._folder = config, folder
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._conditions = dict.fromkeys(CHANNELS, Condition.CRASHED)
        self._prctl = getattr(ctypes.CDLL(None), "prctl", lambda *_: 0)

    def commission(self) -> None:
        commands = [self._start(name, "commission") for name in CHANNELS]
        for name, status in zip(CHANNELS, [command.wait() for command in commands], strict=True):
            if status:
                raise self._failure(name)

    def set(self, name: str, condition: Condition) -> None:
        """A board that somebody else has killed stays dead."""
        before, self._conditions[name] = self._conditions[name], condition
        if condition is before:
            return
        if before is Condition.CRASHED:
            if name in self._processes:
                self._processes[name].wait()
            self._processes[name] = self._start(name, "board")
            write_atomically(self._folder / f"board-{name}.pid", f"{self._processes[name].pid}\n".encode())
        signals = {Condition.RUNNING: signal.SIGCONT, Condition.HUNG: signal.SIGSTOP, Condition.CRASHED: signal.SIGKILL}
        self._processes[name].send_signal(signals[condition])
        if condition is Condition.CRASHED:
            (self._folder / f"board-{name}.pid").unlink(missing_ok=True)

    def refuse_dead(self) -> None:
        for name, process in self._processes.items():
            if process.poll() is not None:
                raise self._failure(name)

    def close(self) -> None:
        for process in self._processes.values():
            process.terminate()
            process.send_signal(signal.SIGCONT)
        for name, process in self._processes.items():
            with suppress(subprocess.TimeoutExpired):
                process.wait(_STOP_S)
            process.kill()
            process.wait()
            for suffix in ("pid", "lock"):
                (self._folder / f"board-{name}.{suffix}").unlink(missing_ok=True)

    def _start(self, name: str, command: str) -> subprocess.Popen[bytes]:
        """It ends with the bench, however that ends, and Ctrl-C does not reach it."""
        arguments = [sys.executable, "-P", "-m", "tercet", command, "--channel", name, "--config", str(self._config)]
        with (self._folder / f"board-{name}.log").open("ab") as log:
            return subprocess.Popen(
                arguments,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment(),
                process_group=0,
                preexec_fn=lambda: self._prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL)),
            )

    def _failure(self, name: str) -> InputError:
        printed = (self._folder / f"board-{name}.log").read_text(errors="replace").strip()
        return InputError(f"board {name} did not start: {printed[-1000:]}")


def raise_priority() -> None:
    """Of the bench and the boards that it starts, where the user may."""
    with suppress(PermissionError):
        os.setpriority(os.PRIO_PROCESS, 0, min(_NICENESS, os.getpriority(os.PRIO_PROCESS, 0)))
