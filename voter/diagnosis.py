"""Names a channel with a faulty sensor while its speed is still inside the others' bounds.

Each sign needs the word of both other channels, and must last, so that slip is blamed on no one.
"""

from collections.abc import Mapping

from models.results import ChannelResult, Grip, Reason
from voter.vote import odd_one_out

PERSISTENCE_S = 2.0
GRIPPING = (Grip.ROLLING, Grip.HOLDING, Grip.WORKING)
BLAME = {Grip.APART: Reason.IMU, Grip.RADAR_APART: Reason.RADAR}


def signs(results: Mapping[str, ChannelResult]) -> dict[str, Reason]:
    """What points at a channel in this cycle."""
    found: dict[str, Reason] = {}
    if len(results) < 3:
        return found
    wheels, efforts, gripping = {}, {}, 0
    for name, result in results.items():
        if result.grip in GRIPPING:
            gripping += 1
        if result.wheel:
            wheels[name] = result.wheel
        if result.effort:
            efforts[name] = result.effort
    if gripping == 2:
        found = {name: BLAME[result.grip] for name, result in results.items() if result.grip in BLAME}
    if (odd_wheel := odd_one_out(wheels)) and (
        odd_wheel in found or all(result.grip == Grip.ROLLING for name, result in results.items() if name != odd_wheel)
    ):
        found[odd_wheel] = Reason.WHEEL
    if odd_effort := odd_one_out(efforts):
        found[odd_effort] = Reason.IMU
    return found


class Diagnosis:
    def __init__(self) -> None:
        self._since: dict[str, float] = {}

    def step(self, now: float, results: Mapping[str, ChannelResult]) -> dict[str, Reason]:
        found = signs(results)
        if not (found or self._since):  # as in nearly every cycle
            return found
        self._since = {name: self._since.get(name, now) for name in found}
        return {name: reason for name, reason in found.items() if now - self._since[name] >= PERSISTENCE_S}
