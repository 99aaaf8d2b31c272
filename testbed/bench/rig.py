"""Plays ticks to three running boards in real time."""

import math
import time
from collections.abc import Iterator

from hw_adapters.link.status import StatusListener
from models.config import Config
from models.cycle import BoardOutput
from models.results import CHANNELS
from testbed.bench.frames import Values, timed_values
from testbed.bench.harness import Harness
from testbed.bench.outputs import BoardOutputs
from testbed.deployment.trackside import Trackside
from testbed.world import Tick

SLOT_S = 0.01
MAX_DELAY_S = 0.04  # a later sample is left out, as its board would take it for new
MAX_BALISE_DELAY_S = 0.15


class BenchRig:
    def __init__(
        self, config: Config, harness: Harness, trackside: Trackside | None, statuses: StatusListener, *, local: bool
    ) -> None:
        self._harness, self._trackside, self._statuses = harness, trackside, statuses
        self._cycle = config.odometry.cycle
        self.boards = {name: BoardOutputs(config, shares_clock=local) for name in CHANNELS}
        self.origin = 0.0  # the monotonic clock's reading at the world's time 0
        self._late = 0

    @property
    def late_cycles(self) -> dict[str, int]:
        return {name: board.late_cycles for name, board in self.boards.items()} | {"bench": self._late}

    def begin(self, t: float) -> None:
        """The tick for `t` is the next, and is due in one cycle."""
        self.origin, self._late = time.monotonic() + self._cycle - t, 0
        for board in self.boards.values():
            board.late_cycles = 0

    def step(self, tick: Tick) -> dict[str, BoardOutput]:
        """Sends each sample at its own time in the cycle that ends at the tick."""
        count, late = math.ceil(self._cycle / SLOT_S - 1e-9), False
        slots: list[dict[str, dict[float, Values]]] = [{name: {} for name in CHANNELS} for _ in range(count)]
        for name, inputs in tick.inputs.items():
            for t, values in timed_values(inputs, tick.t):
                ahead = min(max(tick.t - t, 0.0), self._cycle) if math.isfinite(t) else 0.0
                slot = max(count - 1 - math.floor(ahead / self._cycle * count + 1e-6), 0)
                slots[slot][name].setdefault(t, {}).update(values)
        for number, slot_values in enumerate(slots, 1):
            due = self.origin + tick.t - self._cycle * (1 - number / count)
            time.sleep(max(due - time.monotonic(), 0.0))
            delay = time.monotonic() - due
            late = late or delay > MAX_DELAY_S
            self._harness.send({name: list(_in_time(each, delay)) for name, each in slot_values.items()})
            self._listen()
        self._late += late
        if self._trackside:
            self._offer(tick, self._trackside)
        outputs = {name: board.output(self.origin + tick.t, tick.t) for name, board in self.boards.items()}
        return {name: output for name, output in outputs.items() if output}

    def _listen(self) -> None:
        statuses, now = self._statuses.poll(0.0), time.monotonic()  # first, since a board sends its brakes before
        for name, outputs in self._harness.brake_outputs().items():
            self.boards[name].hear_brakes(now, outputs)
            if name in statuses:
                self.boards[name].hear_status(now, statuses[name])
        if self._trackside:
            self._trackside.serve(0.0)

    def _offer(self, tick: Tick, trackside: Trackside) -> None:
        for name, inputs in tick.inputs.items():
            for balise in inputs.balises:
                if balise.virtual:
                    trackside.offer(balise._replace(t=self.origin + balise.t), [name])
            for authority in inputs.authorities:
                trackside.offer(authority, [name])


def _in_time(timed: dict[float, Values], delay: float) -> Iterator[tuple[float, Values]]:
    for t, values in sorted(timed.items()):
        if delay <= MAX_DELAY_S:
            yield t, values
        elif "balise" in values and delay <= MAX_BALISE_DELAY_S:
            yield t, {name: value for name, value in values.items() if "balise" in name} | {"balise_age": delay}
