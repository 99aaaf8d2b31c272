"""Starts, kills and watches the three boards."""

import json
import math
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from benchmarks.live_rig.clock import Clock, true_time
from benchmarks.live_rig.train import Row
from hw_adapters.link.keys import write_keys
from models.results import CHANNELS
from testbed.process import environment

CLOCKS = {"a": Clock(0.0, 1.0), "b": Clock(3 * 3600.017, 1.001), "c": Clock(90 * 3600.031, 0.999)}
_PATIENCE_S = 90.0


class LiveRig:
    def __init__(
        self, folder: Path, addresses: Mapping[str, str], settings: str = "", homes: Mapping[str, Sequence[str]] = {}
    ) -> None:
        """`settings` is dotted TOML keys. `homes` holds each board's command that runs another in its namespace."""
        self.folder, self.config, self._homes = folder, folder / "tercet.toml", homes
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.departure = math.inf
        self._rows: dict[str, list[Row]] = {name: [] for name in CHANNELS}
        self._read = dict.fromkeys(CHANNELS, 0)
        write_keys(folder / "keys")
        lines = [settings, 'link.keys = "keys"', *(f'link.{name} = "{each}"' for name, each in addresses.items())]
        for name, (offset, rate) in CLOCKS.items():
            options = f'folder = {json.dumps(str(folder))}, board = "{name}", offset = "{offset}", rate = "{rate}"'
            lines += [f"[[channel.{name}.devices.plugins]]", 'factory = "benchmarks.live_rig.train:Train"']
            lines += [f"options = {{ {options} }}"]
            (folder / f"outputs-{name}.jsonl").touch()
        self.config.write_text("\n".join(lines) + "\n", encoding="utf-8")

    def start(self, name: str, config: Path | None = None) -> None:
        clock = [sys.executable, "-P", "-m", "benchmarks.live_rig.clock", *map(str, CLOCKS[name])]
        command = [
            *self._homes.get(name, ()),
            *clock,
            "board",
            "--channel",
            name,
            "--config",
            str(config or self.config),
        ]
        with (self.folder / f"printed-{name}.txt").open("ab") as printed:
            self.processes[name] = subprocess.Popen(command, stdout=printed, stderr=printed, env=environment())

    def kill(self, *names: str) -> None:
        for name in names:
            self.processes[name].kill()
        for name in names:
            self.processes.pop(name).wait()

    def close(self) -> None:
        self.kill(*self.processes)

    def depart(self) -> None:
        self.departure = true_time() + 1.0
        (self.folder / "draft").write_text(repr(self.departure))
        (self.folder / "draft").rename(self.folder / "departure")

    def printed(self, name: str) -> str:
        return (self.folder / f"printed-{name}.txt").read_text(encoding="utf-8")

    def rows(self, name: str, since: float = -math.inf) -> list[Row]:
        with (self.folder / f"outputs-{name}.jsonl").open("rb") as file:
            file.seek(self._read[name])
            lines = [line for line in file if line.endswith(b"\n")]
        self._read[name] += sum(map(len, lines))
        self._rows[name] += [Row(*json.loads(line)) for line in lines]
        return [row for row in self._rows[name] if row.written >= since]

    def wait_for(self, condition: Callable[[Row], bool], names: Sequence[str] = CHANNELS) -> None:
        """Until each of the boards has given a new output, and the newest ones all meet the condition."""
        since = true_time()
        while not all((rows := self.rows(name, since)) and condition(rows[-1]) for name in names):
            if true_time() > since + _PATIENCE_S or any(self.processes[name].poll() is not None for name in names):
                raise TimeoutError("".join(f"{self.rows(name)[-1:]}\n{self.printed(name)[-2000:]}" for name in names))
            time.sleep(0.05)

    def wait_until_nominal(self) -> None:
        self.wait_for(lambda row: row.state == "nominal" and not row.emergency)
