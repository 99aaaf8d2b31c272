"""Reads off one cycle all that the report plots, as a row of numbers."""

from functools import lru_cache
from math import nan

from advisory.advice import Action, advice_in
from channels.tachometer import PulseCounter
from models.config import Config
from models.interval import Interval
from models.results import CHANNELS, State
from models.samples import Inputs
from models.supervision import Mode, Status
from testbed.world import Cycle, Truth

# Kinds are numbered by rising severity, since a bucket of cycles shows its highest number.
STATES = ("nominal", "starting", "off", "degraded", "safe")
ROLES = ("voting", "selected", "excluded")
MOTIONS = ("moving", "may be at rest", "standstill", "slip")
BRAKES = ("released", "traction cut", "service", "emergency")
MODES = (Mode.FULL_SUPERVISION, Mode.UNSUPERVISED, Mode.STAFF_RESPONSIBLE, Mode.STANDBY, Mode.TRIP)
STATUSES = tuple(Status)
ACTIONS = tuple(Action)
LANE_MODES = "AFS"
LANES = 3
LIMITS = ("permitted", "warning", "service_brake", "emergency_brake", "release_speed")

_OF_A_CHANNEL = ("role", "wheel", "radar", "offset", "lane0", "lane1", "lane2")
SIGNALS = (
    *("t", "state", "motion", "brake", "spring", "level"),
    *("v", "v_min", "v_max", "position", "v_under", "v_over", "s_under", "s_over"),
    *("true_v", "v_error", "s_error", "true_position", "end_of_authority", "danger_point"),
    *("mode", "status", *LIMITS),
    *("advice", "advised_speed"),
    *(f"{signal}_{name}" for name in CHANNELS for signal in _OF_A_CHANNEL),
    *("gnss", "demand"),
)

_STATE_CODES = {state: STATES.index(state.value) for state in State}
_STARTING = State.STARTING
_NO_INPUTS = Inputs()
_UNKNOWN = Interval(nan, nan, nan)
_NO_TRUTH, _NO_SUPERVISION = (nan,) * 6, (nan,) * 7


class SignalReader:
    def __init__(self, config: Config) -> None:
        self._counters = {name: PulseCounter(config.for_channel(name).wheel) for name in CHANNELS}
        self._advice = (nan, nan)

    def read(self, cycle: Cycle) -> list[float]:
        """In the order of SIGNALS. This runs in every cycle of a replay, so it makes few calls."""
        tick, boards, vote, _, truth, _ = cycle
        v_min, v, v_max = vote.speed or _UNKNOWN
        s_min, s, s_max = vote.distance or _UNKNOWN
        row = [tick.t, *_kinds(cycle), v, v_min, v_max, (vote.position or _UNKNOWN).value]
        row += v_min - v, v_max - v, s_min - s, s_max - s
        row += _truth(truth, v, s) if truth else _NO_TRUTH
        row += _supervision(cycle)
        row += self._latest_advice(cycle) if tick.notices else self._advice
        gnss = demand = nan
        for name, counter in self._counters.items():
            inputs, output = tick.inputs.get(name, _NO_INPUTS), boards.get(name)
            wheel = counter.speeds(inputs.pulses) if inputs.pulses else inputs.wheel
            speed = output and output.result.speed
            row += (
                2 if name in vote.excluded else name == vote.selected if vote.speed else nan,
                wheel[-1].speed if wheel else nan,
                inputs.radar[-1].speed if inputs.radar else nan,
                speed.value - v if speed else nan,
            )
            row += _lane_codes(output.result.lanes if output else "")
            gnss = inputs.gnss[-1].speed if inputs.gnss else gnss
            demand = inputs.demand[-1].share if inputs.demand else demand
        row += gnss, demand
        return row

    def _latest_advice(self, cycle: Cycle) -> tuple[float, float]:
        if advice := advice_in(cycle.tick.notices):
            has_speed = advice.action in (Action.POWER, Action.HOLD, Action.BRAKE)  # in coasting it is only a ceiling
            self._advice = ACTIONS.index(advice.action), advice.speed if has_speed else nan
        return self._advice


def _kinds(cycle: Cycle) -> tuple[float, ...]:
    vote, brakes = cycle.vote, cycle.brakes
    state = _STATE_CODES[vote.state] if cycle.tick.powered else STATES.index("off")
    motion = nan if vote.speed is None else 3 if vote.slip else 2 if vote.standstill else vote.speed.contains(0)
    brake = 3 if brakes.emergency else 2 if brakes.service else brakes.traction_cut
    return state, motion, brake, brakes.spring, nan if vote.state is _STARTING else brakes.level


def _truth(truth: Truth, voted_speed: float, voted_distance: float) -> tuple[float, ...]:
    end = nan if truth.end_of_authority is None else truth.end_of_authority
    danger_point = nan if truth.danger_point is None else truth.danger_point
    return truth.speed, truth.speed - voted_speed, truth.distance - voted_distance, truth.position, end, danger_point


@lru_cache(maxsize=256)
def _lane_codes(lanes: str) -> tuple[float, ...]:
    return tuple(LANE_MODES.index(mode) if mode in LANE_MODES else nan for mode in lanes[:LANES].ljust(LANES))


def _supervision(cycle: Cycle) -> tuple[float, ...]:
    """As a board that is not excluded shows it."""
    for name, output in cycle.boards.items():
        if (shown := output.supervision) and name not in cycle.vote.excluded:
            limits = shown.permitted, shown.warning, shown.service_brake, shown.emergency_brake
            release_speed = nan if shown.release_speed is None else shown.release_speed
            return MODES.index(shown.mode), STATUSES.index(shown.status), *limits, release_speed
    return _NO_SUPERVISION
