"""Names a channel with a faulty sensor while its speed is still inside the others' bounds.

Each sign needs the word of both other channels, and must last, so that slip is blamed on no one.
"""

from collections.abc import Mapping

from models.results import ChannelResult, Grip, Reason
from voter.vote import odd_one_out

PERSISTENCE_S = 2.0
BLAME = {Grip.APART: Reason.IMU, Grip.RADAR_APART: Reason.RADAR}


def signs(results: Mapping[str, ChannelResult]) -> dict[str, Reason]:
    """What points at a channel in this cycle."""
    found: dict[str, Reason] = {}
    if len(results) < 3:
        return found
    grips = {name: result.grip for name, result in results.items()}
    gripping = [name for name, grip in grips.items() if grip in (Grip.ROLLING, Grip.HOLDING, Grip.WORKING)]
    odd_wheel = odd_one_out({name: result.wheel for name, result in results.items() if result.wheel})
    if len(gripping) == 2:
        found = {name: BLAME[grip] for name, grip in grips.items() if grip in BLAME}
    if odd_wheel and (
        odd_wheel in found or all(grip == Grip.ROLLING for name, grip in grips.items() if name != odd_wheel)
    ):
        found[odd_wheel] = Reason.WHEEL
    if odd_effort := odd_one_out({name: result.effort for name, result in results.items() if result.effort}):
        found[odd_effort] = Reason.IMU
    return found


class Diagnosis:
    def __init__(self) -> None:
        self._since: dict[str, float] = {}

    def step(self, now: float, results: Mapping[str, ChannelResult]) -> dict[str, Reason]:
        found = signs(results)
        self._since = {name: self._since.get(name, now) for name in found}
        return {name: reason for name, reason in found.items() if now - self._since[name] >= PERSISTENCE_S}
