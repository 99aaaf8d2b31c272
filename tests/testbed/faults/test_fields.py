"""Every field of a board's inputs and outputs can fall silent, stick, come late and be plausibly wrong."""

import math
import pickle

import pytest
from attrs import evolve

from models.authority import Authority
from models.brakes import RELEASED, BrakeCommand, BrakeFeedback, Cab
from models.cold_movement import Coil, DetectorReading
from models.config import Config
from models.cycle import BoardOutput
from models.decision import Part, ProtectionState, Suspect
from models.events import Event
from models.interval import around
from models.results import ChannelResult, Health, State, Vote
from models.samples import (
    BaliseSample,
    BiaxialSample,
    BogieSample,
    DemandSample,
    ImuSample,
    Inputs,
    PulseSample,
    SpeedSample,
)
from models.supervision import Mode, Status, Supervision
from testbed.fault import Fault
from testbed.faults import KINDS
from testbed.faults.kind import Scope, Timing
from testbed.rigs.tamper import Condition

MODES = ("silent", "stuck", "late", "wrong")


def named(prefix, wrong, **others):
    return {mode: f"{prefix}_{mode}" for mode in MODES} | {"wrong": f"{prefix}_{wrong}"} | others


FAULTS = {
    "imu": named("imu", "bias"),
    "biaxial": named("imu", "bias"),
    "wheel": named("wheel", "scale"),
    "pulses": named("wheel", "scale"),
    "gnss": named("gnss", "bias"),
    "radar": named("radar", "scale"),
    "demand": named("demand", "inverted"),
    "bogies": named("bogie", "bias"),
    "balises": named("balise", "misplaced", silent="balise_missed"),
    "authorities": named("authority", "moved"),
    "standstill_signal": named("standstill_signal", "inverted"),
    "cab": named("desk", "direction"),
    "brake": named("feedback", "content"),
    "detector": named("detector", "swapped"),
    "relay_closed": named("read_back", "inverted"),
    "relays": named("read_back", "inverted"),
    "own_radar": named("radar_owner", "wrong", stuck=None, late=None),  # it never changes
    "t": {"silent": "board_hang", "stuck": "clock_stop", "late": "clock_drift", "wrong": "clock_jump"},
    "result": named("result", "speed", stuck="result_frozen"),
    "vote": named("voter", "wrong"),
    "brakes": named("relay", "level", silent="voter_always_brakes"),
    "supervision": named("display", "wrong"),
    "coil": named("coil", "centring"),
    "may_power_off": named("power_off", "early"),
    "events": named("events", "blank"),
    "protection": named("mode", "wrong"),
    "suspects": named("events", "blank") | {"wrong": "suspects_wrong"},
}


def lively(t):
    """Inputs and an output in which everything changes as time goes on."""
    count, odd, speed = round(10 * t), bool(int(t) % 2), around(10 + t, 0.5)
    samples = [SpeedSample(t, speed.value)]
    inputs = Inputs(
        imu=[ImuSample(t, *[math.sin(t)] * 6)],
        biaxial=[BiaxialSample(t, *[math.sin(t)] * 4)],
        wheel=samples,
        pulses=[PulseSample(t, count * (count + 50))],
        gnss=samples,
        radar=samples,
        demand=[DemandSample(t, 0.1 * t)],
        bogies=[BogieSample(t, 1, speed.value, 0.1)],
        balises=[BaliseSample(t, count, 10.0 * count, 1.0)],
        authorities=[Authority(count, 100 + t, 200 + t, ((0, 10),), ((0, 0),))],
        standstill_signal=odd,
        cab=Cab(lever=0.1 * t),
        brake=BrakeFeedback(0.1 * t, 0.0, True),
        detector=DetectorReading(odd, not odd),
        relay_closed=odd,
        relays={"spring": odd},
        own_radar=True,
    )
    output = BoardOutput(
        t=t,
        result=ChannelResult(Health.OK, speed, speed, speed),
        vote=Vote(State.NOMINAL, {}, speed, speed, speed),
        brakes=RELEASED if odd else BrakeCommand(),
        supervision=Supervision(Status.NORMAL, *[speed.value] * 4),
        coil=Coil.TEST_FORWARD if odd else Coil.OFF,
        may_power_off=odd,
        events=(Event(t, "tick", {"count": count}),),
        protection=ProtectionState(Mode.FULL_SUPERVISION, authority=count),
        suspects=(Suspect("abc"[count % 3], Part.DESK),),
    )
    return inputs, output


def before_and_after(injector, field, t):
    inputs, output = lively(t)
    if field == "t":
        return t, None if injector.condition(t) is not Condition.RUNNING else t + injector.clock(t)
    if field == "result":
        return output.result, injector.result(t, "b", output.result)
    if field in BoardOutput._fields:
        return getattr(output, field), getattr(injector.output(t, output), field)
    inputs = inputs._replace(pulses=()) if field == "wheel" else inputs
    pair = getattr(inputs, field), getattr(injector.inputs(t, inputs), field)
    return [list(each) if isinstance(pair[0], list) else each for each in pair]


def test_no_field_is_without_its_faults():
    assert set(FAULTS) == {*Inputs._fields, *BoardOutput._fields}, "add its kinds to the catalogue, and name them here"
    assert all(set(kinds) == set(MODES) for kinds in FAULTS.values())


@pytest.mark.parametrize(
    ("field", "mode"), [(field, mode) for field in FAULTS for mode in MODES if FAULTS[field][mode]]
)
def test_each_fault_changes_its_field_from_power_on(field, mode):
    kind, config = KINDS[FAULTS[field][mode]], Config()
    config = evolve(config, imu=evolve(config.imu, kind="biaxial")) if field == "biaxial" else config
    fault = Fault(kind.name, "" if kind.scope is Scope.SHARED else "a")
    injector = pickle.loads(pickle.dumps(kind.injectors(fault, config, "seed")[0]))
    pairs = [before_and_after(injector, field, count / 10) for count in range(40)]
    assert any(before != after for before, after in pairs)
    if mode == "silent":
        assert kind.timing is not Timing.INSTANT and all(after == pairs[0][1] for _, after in pairs)


def test_a_late_state_is_the_old_one_and_a_late_message_is_stamped_as_it_comes():
    def heard(name, field):
        (injector, *_) = KINDS[name].injectors(Fault(name, parameters={"delay": 0.5}), Config(), "seed")
        return [before_and_after(injector, field, count / 4)[1] for count in range(4)]

    assert [cab.lever for cab in heard("desk_late", "cab")] == [0, 0, 0, 0.025]
    assert heard("balise_late", "balises") == [[], [], [(0.5, 0, 0.0, 1.0, False)], [(0.75, 2, 20.0, 1.0, False)]]
