"""What the track side tells the train: balises, and movement authorities."""

from bisect import bisect_right
from collections import deque
from random import Random

from models.authority import Authority
from models.samples import BaliseSample
from models.track import Profile
from testbed.simulation.geometry import RUN_OFF
from testbed.simulation.scenario.prepared import PreparedScenario
from testbed.simulation.scenario.tables import Grant
from testbed.simulation.sensors.shared import under_open_sky
from testbed.simulation.sensors.timing import DECIMALS, Delay
from testbed.simulation.vehicle.motion import Motion

_ACCURACY = {False: 1.0, True: 5.0}  # m, of a real balise and of a virtual one
_REPEAT = 1.0  # s
_BEHIND = 500.0  # m behind the train's rear at which an authority's profiles begin

Steps = tuple[tuple[float, float], ...]


class BaliseReader:
    def __init__(self, prepared: PreparedScenario, rng: Random) -> None:
        """Each balise lies, or is seen, a little off the place that it reports."""
        laid = [(each.location + rng.uniform(-0.9, 0.9) * _ACCURACY[each.virtual], each) for each in prepared.balises]
        self._laid = sorted(each for each in laid if not each[1].virtual or under_open_sky(prepared.track, each[0]))
        self._places = [place for place, _ in self._laid]
        self._passed = bisect_right(self._places, prepared.start)
        self._delay: Delay[BaliseSample] = Delay(prepared.scenario.sensors.balise_delay, rng)

    def read(self, motion: Motion) -> tuple[BaliseSample, ...]:
        return self._delay.pass_on(motion.t, self._passed_in(motion))

    def _passed_in(self, motion: Motion) -> tuple[BaliseSample, ...]:
        before, self._passed = self._passed, bisect_right(self._places, motion.position)
        if before == self._passed:
            return ()
        samples = []
        for place, (location, identity, virtual) in self._laid[min(before, self._passed) : max(before, self._passed)]:
            ago = min(motion.dt * (motion.position - place) / motion.travel, 0.999 * motion.dt)
            samples.append(
                BaliseSample(round(motion.t - ago, DECIMALS), identity, location, _ACCURACY[virtual], virtual)
            )
        return tuple(sorted(samples))


class Signaller:
    def __init__(self, prepared: PreparedScenario) -> None:
        self.authority: Authority | None = None
        self._prepared = prepared
        self._waiting = deque(prepared.grants)
        self._gradients = _cautious(prepared.track.gradients, prepared.geometry.reach)
        self._sent = 0.0

    def is_about_to_grant(self, position: float) -> bool:
        """Whether a train that stands here has only to wait."""
        return bool(self._waiting) and _is_reached(self._waiting[0], position)

    def send(self, t: float, position: float) -> tuple[Authority, ...]:
        if self.is_about_to_grant(position) and t >= self._waiting[0].at:
            self.authority = self._issue(self._waiting.popleft(), position)
        elif not (self.authority and self.authority.source == "radio" and t >= self._sent + _REPEAT):
            return ()
        self._sent = t
        return (self.authority,)

    def _issue(self, grant: Grant, position: float) -> Authority:
        prepared, danger_point = self._prepared, grant.end + grant.overlap
        first, last = position - prepared.train.length - _BEHIND, max(danger_point, position)
        limits = tuple(
            (at, min(limit, prepared.train.max_speed)) for at, limit in _cut(prepared.track.limits, first, last)
        )
        identity = self.authority.identity + 1 if self.authority else 1
        gradients = _cut(self._gradients, first, last + RUN_OFF / 10)
        return Authority(
            identity=identity,
            end=grant.end,
            danger_point=danger_point,
            limits=limits,
            gradients=gradients,
            release_speed=grant.release_speed,
            source=grant.source,
        )


def _is_reached(grant: Grant, position: float) -> bool:
    return grant.passing is None or position >= grant.passing


def _cautious(gradients: Profile, reach: float) -> Profile:
    """Along a vertical curve, the lower of the gradients that it joins."""
    starts = sorted({start + side for start in gradients.starts for side in (-reach, reach)})
    lowest = [min(gradients.over(start - reach + 1e-6, start + reach + 1e-6)) for start in starts]
    return Profile.of((starts[i], lowest[i]) for i in range(len(starts)) if i == 0 or lowest[i] != lowest[i - 1])


def _cut(profile: Profile, first: float, last: float) -> Steps:
    inside = [step for step in zip(profile.starts[1:], profile.values[1:], strict=True) if first < step[0] < last]
    return ((first, profile.at(first)), *inside)
