"""How boards with their own clocks come to begin their cycles together, with no master.

Each moves its next start towards the middle one of the three. A faulty board can then never pull a healthy one away
from the other, and any two carry on without the third.
"""

import math
from collections.abc import Sequence

_GAIN = 0.5
_MAX_SLEW = 0.1  # of a cycle, per cycle


def next_start(start: float, peer_starts: Sequence[float], cycle: float) -> float:
    offsets = sorted(math.remainder(peer - start, cycle) for peer in peer_starts)
    limit = _MAX_SLEW * cycle
    return start + cycle + min(max(_GAIN * _target(offsets, cycle), -limit), limit)


def _target(offsets: list[float], cycle: float) -> float:
    if len(offsets) < 2:
        return sum(offsets) / 2
    if offsets[1] - offsets[0] > cycle / 2:  # spread all round the cycle, each board would think itself the middle one
        return min(offsets, key=abs)
    return sorted([0.0, *offsets])[1]
