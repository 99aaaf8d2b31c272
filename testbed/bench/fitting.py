"""Gives a scenario's train the configuration and the sensors of a deployment, or says why it cannot."""

from collections.abc import Sequence

from attrs import evolve

from models.config import ChannelTables, Config
from models.errors import InputError
from models.results import CHANNELS
from testbed.bench.frames import BRAKE_OUTPUTS
from testbed.bench.local import TRANSPORT_S
from testbed.faults.effect import Effect
from testbed.faults.injector import BOARD_HOOKS
from testbed.simulation.scenario.tables import Scenario

_LOCAL = "or use --local"


def fitted(scenario: Scenario, config: Config | None, *, local: bool) -> Scenario:
    if any(step.do == "park" for step in scenario.step):
        raise InputError('the bench cannot switch boards off, so it cannot play a "park" step; use `tercet run`')
    sensors = evolve(scenario.sensors, detectors=False, counters="")
    if config is None:
        return evolve(scenario, sensors=sensors)
    devices = [config.for_channel(name).devices for name in CHANNELS]
    read = [{quantity for bus in each.can.values() for quantity in bus.inputs} for each in devices]
    anywhere = set[str]().union(*read)
    own_radars = all(config.for_channel(name).radar.trusted for name in CHANNELS)
    sensors = evolve(
        sensors,
        counters="" if local else "".join(name for name, own in zip(CHANNELS, read, strict=True) if "pulses" in own),
        gnss="gnss_speed" in anywhere or any(each.nmea for each in devices),
        bogies=bool({"bogie_1", "bogie_2"} & anywhere),
        standstill_signal="standstill_signal" in anywhere
        or any(d.gpio and "standstill" in d.gpio.inputs for d in devices),
        radar="none" if "radar" not in anywhere else "own" if own_radars else "shared",
        demand="demand" in anywhere,
    )
    if local:  # the scenario's line takes the place of the surveyed one
        survey = evolve(config.survey, gradients=(), cant=(), curves=(), balises=(), start_position=None)
        return evolve(scenario, sensors=sensors, config=evolve(config, survey=survey))
    for name, own in zip(CHANNELS, read, strict=True):
        _refuse_unreachable(name, config.for_channel(name), own)
    if scenario.authority != () and config.link.trackside is None:
        raise InputError(f"the scenario gives authorities, so set link.trackside to an address of the bench, {_LOCAL}")
    return evolve(scenario, sensors=sensors, config=_less_transport(config))


def refuse_faults(effects: Sequence[Effect], *, local: bool) -> None:
    """Nothing can reach into a deployed board. One that the bench has started can be killed or stopped."""
    inside = [hook for hook in BOARD_HOOKS if not (local and hook == "condition")]
    for number, effect in enumerate(effects, 1):
        if effect.kind.injector.overrides(inside):
            raise InputError(f"fault {number}: the bench cannot cause {effect.fault.kind} in a board; use `tercet run`")


def _refuse_unreachable(name: str, config: Config, read: set[str]) -> None:
    needed = {"a wheel": {"wheel", "pulses"}} | ({} if config.imu.grade == "none" else {"an IMU": {"ax", "g1"}})
    for sensor, quantities in needed.items():
        if not read & quantities:
            raise InputError(f"board {name}: the bench can only be {sensor} on CAN; put it on a bus, {_LOCAL}")
    sent = {quantity for bus in config.devices.can.values() for quantity in bus.outputs}
    if missing := [quantity for quantity in BRAKE_OUTPUTS if quantity not in sent]:
        cure = f"add {', '.join(missing)} to a bus's outputs, {_LOCAL}"
        raise InputError(f"board {name}: the bench reads the brakes from CAN; {cure}")


def _less_transport(config: Config) -> Config:
    """The simulated sensors use up the latency that the boards allow for, so the wires' share is kept from them."""
    tables = {}
    for name in CHANNELS:
        own = config.for_channel(name)
        tables[name] = ChannelTables(
            imu=own.imu,
            biaxial=own.biaxial,
            estimator=own.estimator,
            wheel=evolve(own.wheel, latency=max(own.wheel.latency - TRANSPORT_S, 0.0)),
            gnss=evolve(own.gnss, latency=max(own.gnss.latency - TRANSPORT_S, 0.0)),
            radar=evolve(own.radar, latency=max(own.radar.latency - TRANSPORT_S, 0.0)),
        )
    gnss, radar = tables["a"].gnss, tables["a"].radar
    return evolve(config, channel=tables, gnss=gnss or config.gnss, radar=radar or config.radar)
