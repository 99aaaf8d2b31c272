"""What one board gives: its brakes as its CAN frames order them, and its vote and events from its status."""

import math
from collections import deque
from collections.abc import Mapping

from hw_adapters.link.ageing import aged
from hw_adapters.link.status import BoardStatus
from models.brakes import RELAYS_OPEN, BrakeCommand
from models.config import Config
from models.cycle import BoardOutput
from models.events import Event
from testbed.bench.frames import BRAKE_OUTPUTS

_QUICKEST_STATUS_S = 0.03  # the quickest of the recent ones reaches the bench this soon after its cycle began
_RECENT = 200


class BoardOutputs:
    """Times are of the bench's monotonic clock. An output that is not renewed drops, as under a relay's watchdog."""

    def __init__(self, config: Config, *, shares_clock: bool) -> None:
        self._vehicle, self._max_age = config.vehicle, config.link.max_age(config.odometry.cycle)
        self._shares_clock = shares_clock
        self._delays: deque[float] = deque(maxlen=_RECENT)  # with the difference between the two clocks
        self._brakes = dict.fromkeys(BRAKE_OUTPUTS, (-math.inf, 0))
        self._events: list[Event] = []
        self.status: BoardStatus | None = None
        self.late_cycles = 0

    def hear_brakes(self, now: float, outputs: Mapping[str, int]) -> None:
        self._brakes |= {name: (now, value) for name, value in outputs.items()}

    def hear_status(self, now: float, status: BoardStatus) -> None:
        if self.status and status.t < self.status.t:  # its machine has restarted
            self._delays.clear()
        self.late_cycles += max(status.overruns - self.status.overruns, 0) if self.status else 0
        self._delays.append(now - status.t)
        self.status = status
        self._events += status.events

    def brakes(self, now: float) -> BrakeCommand | None:
        if any(now - t > self._max_age for t, _ in self._brakes.values()):
            return None
        emergency, spring, service, traction_cut, level = (value for _, value in self._brakes.values())
        return BrakeCommand(bool(emergency), bool(spring), bool(service), bool(traction_cut), level)

    def output(self, now: float, t: float) -> BoardOutput | None:
        """Made true for `now`, which is `t` on the run's clock."""
        if (status := self.status) is None:
            return None
        least = now - status.t - (0.0 if self._shares_clock else min(self._delays))
        greatest = least + (0.0 if self._shares_clock else _QUICKEST_STATUS_S)
        if least > self._max_age:
            return None
        events, self._events = tuple(event._replace(t=t) for event in self._events), []
        return BoardOutput(
            t=t,
            result=aged(status.result, least, greatest, self._vehicle),
            vote=aged(status.vote, least, greatest, self._vehicle),
            brakes=self.brakes(now) or RELAYS_OPEN,
            supervision=status.supervision,
            events=events,
            protection=status.protection,
            suspects=status.suspects,
        )
