"""Which of the things that faults need a run has."""

from collections.abc import Iterator

from testbed.faults.kind import Need
from testbed.world import Cycle

_INPUTS = {
    Need.IMU: ("imu", "biaxial"),
    Need.GYROS: ("imu",),
    Need.WHEEL: ("wheel", "pulses"),
    Need.GNSS: ("gnss",),
    Need.RADAR: ("radar",),
    Need.DEMAND: ("demand",),
    Need.BOGIES: ("bogies",),
    Need.BALISES: ("balises",),
    Need.STANDSTILL_SIGNAL: ("standstill_signal",),
    Need.AUTHORITY: ("authorities",),
    Need.DESK: ("cab",),
    Need.READ_BACK: ("relay_closed", "relays"),
    Need.PARKING: ("detector",),
}


def needs_met(cycle: Cycle) -> Iterator[Need]:
    yield from (Need.NOTHING, Need.DISK)
    for inputs in cycle.tick.inputs.values():
        yield from (need for need, names in _INPUTS.items() if any(getattr(inputs, n) not in (None, ()) for n in names))
        if inputs.brake and inputs.brake.demand > 0:
            yield Need.BRAKING
    if cycle.vote.speed and cycle.vote.speed.sign and (cycle.brakes.service or cycle.brakes.emergency):
        yield Need.INTERVENTION
