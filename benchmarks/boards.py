"""Three `tercet board` processes on loopback: start-up, memory, the cycle's latency, and braking when two are lost."""

import random
import re
import sys
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import zmq

from benchmarks.live_rig.boards import LiveRig
from benchmarks.live_rig.clock import true_time
from benchmarks.pages import print_table, spread
from hw_adapters.link.codec import unpack
from hw_adapters.link.status import STATUS_TOPIC, BoardStatus
from hw_adapters.link.transport import Subscriptions
from models.results import CHANNELS
from testbed.process import loopback_addresses


class Running(NamedTuple):
    ready_s: float
    memory_mb: float
    latencies_ms: list[float]
    overruns: int
    not_nominal: int


def main(watched_s: int = 30, losses: int = 6) -> None:
    rows = []
    for cycle in (0.05, 0.02):
        ready, memory, latencies, overruns, not_nominal = run(cycle, watched_s)
        shown = " / ".join(f"{value:.1f}" for value in np.percentile(latencies, [50, 99, 100]))
        figures = len(latencies), f"{shown} ms", overruns, not_nominal, f"{ready:.1f} s", f"{memory:.0f} MB"
        rows.append((f"{cycle * 1000:.0f} ms", *figures))
    latency = "Latency: median / 99th percentile / greatest"
    print_table(["Cycle", "Votes", latency, "Overruns", "Not nominal", "Ready", "Memory"], rows)
    braking = spread((1000 * lose_two(trial) for trial in range(losses)), ".0f", "ms")
    print(f"When two boards are killed, the third commands the brake after {braking}, in {losses} trials.")


def run(cycle: float, watched_s: int) -> Running:
    addresses = loopback_addresses()
    with TemporaryDirectory() as folder, closing(LiveRig(Path(folder), addresses, f"odometry.cycle = {cycle}")) as rig:
        ready = max(_time_to_start(rig, name) for name in CHANNELS)
        rig.wait_until_nominal()
        rig.depart()
        since, heard = true_time(), _watch(addresses, watched_s)
        return Running(
            ready,
            max(_peak_memory_mb(process.pid) for process in rig.processes.values()),
            [1000 * status.latency for statuses in heard.values() for status in statuses],
            sum(statuses[-1].overruns - statuses[0].overruns for statuses in heard.values()),
            sum(row.state != "nominal" for name in CHANNELS for row in rig.rows(name, since)),
        )


def lose_two(trial: int) -> float:
    """Seconds until the survivor brakes. The watchdogs that drop the dead boards' relays are not modelled."""
    survivor = CHANNELS[trial % len(CHANNELS)]
    with TemporaryDirectory() as folder, closing(LiveRig(Path(folder), loopback_addresses())) as rig:
        for name in CHANNELS:
            rig.start(name)
        rig.wait_until_nominal()
        rig.depart()
        time.sleep(3 + random.Random(trial).random())
        lost = true_time()
        rig.kill(*(name for name in CHANNELS if name != survivor))
        rig.wait_for(lambda row: row.emergency, [survivor])
        return next(row.written for row in rig.rows(survivor, lost) if row.emergency) - lost


def _watch(addresses: dict[str, str], seconds: int) -> dict[str, list[BoardStatus]]:
    """Every status of every board. They are fetched in batches, so that watching does not compete with each cycle."""
    heard: dict[str, list[bytes]] = {name: [] for name in CHANNELS}
    with zmq.Context() as context:
        boards = Subscriptions(context, STATUS_TOPIC)
        boards.connect(addresses)
        for _ in range(2 * seconds):
            time.sleep(0.5)
            while payloads := boards.receive(list(CHANNELS), 0):
                for name, payload in payloads.items():
                    heard[name].append(payload)
        context.destroy(linger=0)
    return {name: [unpack(BoardStatus, each, lenient=True) for each in own] for name, own in heard.items()}


def _time_to_start(rig: LiveRig, name: str) -> float:
    started = true_time()
    rig.start(name)
    rig.wait_for(lambda _: True, [name])
    return rig.rows(name)[0].written - started


def _peak_memory_mb(pid: int) -> float:
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kilobytes) * 1024 / 1e6


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
