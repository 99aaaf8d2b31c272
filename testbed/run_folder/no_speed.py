"""Why a run never had a trusted speed."""

from collections import Counter

from models.results import CHANNELS, Health
from testbed.world import Cycle

_CAUSES = {
    Health.OK: "had a speed that no other channel confirmed",
    Health.STARTING: (
        "could not start. That takes a second or more of a wheel that stands on a plausible slope, or that follows "
        "the IMU; an unsigned wheel must also stop, or change speed enough to show the direction"
    ),
    Health.IMU_SILENT: "had no IMU sample within imu.timeout",
    Health.IMU_STUCK: "had an IMU that repeated itself",
    Health.IMU_IMPLAUSIBLE: "had an IMU without gravity on z; check its axes and units",
    Health.WHEEL_SILENT: "had no wheel sample within wheel.timeout",
    Health.WHEEL_STUCK: "had a wheel that was stuck or dead",
    Health.SENSOR_CONFLICT: "had a wheel and an IMU that disagreed; check their signs, units and delays",
    Health.FILTER_FAULT: "had an estimator that failed, or a speed beyond vehicle.max_speed",
    Health.SELF_TEST_FAILED: "failed a self-test; the journal says which",
    None: "gave no output",
}
_LASTING = 0.1  # share of the cycles; a channel that keeps failing also keeps starting


class NoSpeed:
    def __init__(self) -> None:
        self._healths: dict[str, Counter[Health | None]] = {name: Counter() for name in CHANNELS}
        self._had_speed = False

    def add(self, cycle: Cycle) -> None:
        self._had_speed = self._had_speed or cycle.vote.speed is not None
        if not self._had_speed:
            for name, healths in self._healths.items():
                healths[cycle.boards[name].result.health if name in cycle.boards else None] += 1

    def warnings(self) -> list[str]:
        if self._had_speed or not self._healths[CHANNELS[0]]:
            return []
        channels: dict[str, list[str]] = {}
        for name, healths in self._healths.items():
            faults = [health for health, count in healths.most_common() if count > _LASTING * healths.total()]
            health = next((health for health in faults if health is not Health.STARTING), Health.STARTING)
            channels.setdefault(_CAUSES.get(health, f"reported {health}"), []).append(name)
        causes = (f"channel{'s' * (len(names) > 1)} {', '.join(names)} {cause}" for cause, names in channels.items())
        return [f"no speed was ever trusted: {'; '.join(causes)}"]
