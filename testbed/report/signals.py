"""Reads off one cycle all that the report plots, as a row of numbers."""

from math import nan

from advisory.advice import Action, advice_in
from channels.tachometer import PulseCounter
from models.config import Config
from models.interval import Interval
from models.results import CHANNELS, State
from models.samples import Inputs
from models.supervision import Status
from testbed.world import Cycle

# Kinds are numbered by rising severity, since a bucket of cycles shows its highest number.
STATES = ("nominal", "starting", "off", "degraded", "safe")
ROLES = ("voting", "selected", "excluded")
MOTIONS = ("moving", "may be at rest", "standstill", "slip")
BRAKES = ("released", "traction cut", "service", "emergency")
STATUSES = tuple(Status)
ACTIONS = tuple(Action)
LANE_MODES = "AFS"
LANES = 3
LIMITS = ("permitted", "warning", "service_brake", "emergency_brake", "release_speed")

SIGNALS = (
    *("t", "state", "motion", "brake", "spring", "level"),
    *("v", "v_min", "v_max", "v_under", "v_over", "s", "s_under", "s_over", "position"),
    *("true_v", "v_error", "s_error", "true_position", "danger_point"),
    *("status", *LIMITS),
    *("advice", "advised_speed", "gnss"),
    *(f"{signal}_{name}" for name in CHANNELS for signal in ("role", "wheel", "offset", "lane0", "lane1", "lane2")),
)

_STATE_CODES = {state: STATES.index(state.value) for state in State}
_NO_INPUTS = Inputs()
_UNKNOWN = Interval(nan, nan, nan)


class SignalReader:
    def __init__(self, config: Config) -> None:
        self._counters = {name: PulseCounter(config.for_channel(name).wheel) for name in CHANNELS}
        self._lane_codes: dict[str, tuple[float, ...]] = {}
        self._advice = (nan, nan)

    def read(self, cycle: Cycle) -> list[float]:
        """In the order of SIGNALS."""
        tick, vote, truth = cycle.tick, cycle.vote, cycle.truth
        v_min, v, v_max = vote.speed or _UNKNOWN
        s_min, s, s_max = vote.distance or _UNKNOWN
        row = [tick.t, *_kinds(cycle), v, v_min, v_max, v_min - v, v_max - v, s, s_min - s, s_max - s]
        row.append((vote.position or _UNKNOWN).value)
        if truth:
            danger_point = nan if truth.danger_point is None else truth.danger_point
            row += truth.speed, truth.speed - v, truth.distance - s, truth.position, danger_point
        else:
            row += nan, nan, nan, nan, nan
        row += _supervision(cycle)
        row += self._latest_advice(cycle)
        gnss = next((inputs.gnss for inputs in tick.inputs.values() if inputs.gnss), ())
        row.append(gnss[-1].speed if gnss else nan)
        for name in CHANNELS:
            row += self._channel(cycle, name, v)
        return row

    def _channel(self, cycle: Cycle, name: str, voted_speed: float) -> tuple[float, ...]:
        vote, inputs, output = cycle.vote, cycle.tick.inputs.get(name, _NO_INPUTS), cycle.boards.get(name)
        role = 2 if name in vote.excluded else nan if vote.speed is None else name == vote.selected
        wheel = self._counters[name].speeds(inputs.pulses) if inputs.pulses else inputs.wheel
        speed, lanes = (output.result.speed, output.result.lanes) if output else (None, "")
        if lanes not in self._lane_codes:
            codes = (LANE_MODES.index(mode) if mode in LANE_MODES else nan for mode in lanes[:LANES].ljust(LANES))
            self._lane_codes[lanes] = tuple(codes)
        offset = speed.value - voted_speed if speed else nan
        return role, wheel[-1].speed if wheel else nan, offset, *self._lane_codes[lanes]

    def _latest_advice(self, cycle: Cycle) -> tuple[float, float]:
        if cycle.tick.notices and (advice := advice_in(cycle.tick.notices)):
            has_speed = advice.action in (Action.POWER, Action.HOLD, Action.BRAKE)  # in coasting it is only a ceiling
            self._advice = ACTIONS.index(advice.action), advice.speed if has_speed else nan
        return self._advice


def _kinds(cycle: Cycle) -> tuple[float, ...]:
    vote, brakes = cycle.vote, cycle.brakes
    state = _STATE_CODES[vote.state] if cycle.tick.powered else STATES.index("off")
    motion = nan if vote.speed is None else 3 if vote.slip else 2 if vote.standstill else vote.speed.contains(0)
    brake = 3 if brakes.emergency else 2 if brakes.service else brakes.traction_cut
    return state, motion, brake, brakes.spring, nan if vote.state is State.STARTING else brakes.level


def _supervision(cycle: Cycle) -> tuple[float, ...]:
    """As a board that is not excluded shows it."""
    for name, output in cycle.boards.items():
        if (shown := output.supervision) and name not in cycle.vote.excluded:
            limits = shown.permitted, shown.warning, shown.service_brake, shown.emergency_brake
            return STATUSES.index(shown.status), *limits, nan if shown.release_speed is None else shown.release_speed
    return nan, nan, nan, nan, nan, nan
