"""A deployment moved to this machine: each bus on a pseudo-terminal, and one more for all that was not on CAN."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from attrs import evolve

from hw_adapters.files.toml import load_config
from models.config import ChannelTables, Config
from models.config.devices import READ_BACKS, CanBus, Devices, Nmea
from models.results import CHANNELS
from testbed.bench.frames import BRAKE_OUTPUTS
from testbed.bench.harness import Harness, Place
from testbed.bench.rig import MAX_BALISE_DELAY_S
from testbed.bench.wires import CanWire, GnssWire, SlcanAdapter, Terminal
from testbed.deployment.example import EXAMPLE
from testbed.process import loopback_addresses
from testbed.simulation.scenario.tables import Sensors

OWN_BUS = "bench"
TRANSPORT_S = 0.1  # that a sample may take from the simulated sensor to the board's stamp
PATIENCE_S = 0.5  # for a board or the bench on a machine that has other work

_EXAMPLE = load_config(EXAMPLE / "tercet.toml")
_FROM_EXAMPLE = {  # each group by its first input
    "direction": ("direction", "lever", "acknowledge", "standby", "shut_down", "staff_responsible"),
    "brake_demand": ("brake_demand", "brake_torque", "brake_healthy"),
    "balise": ("balise", "balise_location", "balise_accuracy"),
    "bogie_1": ("bogie_1", "bogie_2"),
    "radar": ("radar",),
    "demand": ("demand",),
}
_GROUPS = {
    first: {name: _EXAMPLE.devices.can["vehicle"].inputs[name] for name in names}
    for first, names in _FROM_EXAMPLE.items()
} | {
    "ax": {
        f"{kind}{axis}": f"{name}.{axis.upper()}"
        for kind, name in (("a", "Force"), ("g", "TurnRate"))
        for axis in "xyz"
    },
    "g1": {f"g{number}": f"Biaxial.G{number}" for number in "1234"},
    "wheel": {"wheel": "Wheel.Speed"},
    "standstill_signal": {"standstill_signal": "Contacts.Standstill"},
    "relay_closed": {"relay_closed": "Contacts.Emergency"},
    **{key: {key: f"Contacts.{name.title()}"} for key, name in READ_BACKS.items()},
}


def local_deployment(
    config: Config, home: Path, fitted: Sensors, folder: Path, keys: Path, stack: ExitStack
) -> tuple[Config, Harness]:
    """`config` is the simulated train's. The boards' own allows for the pseudo-terminals and for a busy machine."""
    buses: dict[Place, CanWire] = {}
    receivers: dict[str, GnssWire] = {}
    tables = {}
    for board in CHANNELS:
        own, on_can = config.for_channel(board), {}
        for name, bus in _buses(board, own, home, fitted):
            buses[board, name] = adapter = stack.enter_context(closing(SlcanAdapter()))
            timeout = max(bus.timeout, 2 * PATIENCE_S)
            on_can[name] = evolve(bus, interface="slcan", channel=adapter.path, bitrate=None, timeout=timeout)
        nmea = None
        if fitted.gnss and not any("gnss_speed" in bus.inputs for bus in on_can.values()):
            receivers[board] = terminal = stack.enter_context(closing(Terminal()))
            nmea = Nmea(port=terminal.path)
        trusted = own.radar.trusted if own.radar.trusted is not None or fitted.radar != "own" else True
        tables[board] = ChannelTables(
            imu=evolve(own.imu, timeout=max(own.imu.timeout, 2 * PATIENCE_S)),
            biaxial=own.biaxial,
            estimator=own.estimator,
            wheel=evolve(own.wheel, latency=_later(own.wheel.latency, TRANSPORT_S)),
            gnss=evolve(own.gnss, latency=_later(own.gnss.latency, TRANSPORT_S)),
            radar=evolve(own.radar, latency=_later(own.radar.latency, TRANSPORT_S), trusted=trusted),
            devices=Devices(can=on_can, nmea=nmea),
        )
    addresses = loopback_addresses((*CHANNELS, "trackside"))
    balise_latency = _later(config.survey.balise_latency, MAX_BALISE_DELAY_S + TRANSPORT_S / 2)
    moved = evolve(
        config,
        devices=Devices(),
        channel=tables,
        link=evolve(config.link, **addresses, keys=str(keys), timeout=max(config.link.timeout, PATIENCE_S)),
        storage=evolve(config.storage, folder=str(folder)),
        survey=evolve(config.survey, balise_latency=balise_latency),
        self_test=evolve(config.self_test, checksum="", relay_time=max(config.self_test.relay_time, 3 * PATIENCE_S)),
    )
    return moved, Harness(moved, home, buses, receivers)


def _buses(board: str, config: Config, home: Path, fitted: Sensors) -> Iterator[tuple[str, CanBus]]:
    """A pseudo-terminal does not tell when a frame came, so a pulse count gives way to the wheel's speed."""
    read, sent = set[str](), set[str]()
    for name, bus in config.devices.can.items():
        inputs = {quantity: signal for quantity, signal in bus.inputs.items() if quantity != "pulses"}
        read, sent = read | inputs.keys(), sent | bus.outputs.keys()
        yield name, evolve(bus, inputs=inputs, dbc=str((home / bus.dbc).resolve()))
    absent = {
        "ax": config.imu.grade == "none" or config.imu.kind == "biaxial",
        "g1": config.imu.grade == "none" or config.imu.kind != "biaxial",
        "bogie_1": not fitted.bogies or "bogie_2" in read,
        "radar": fitted.radar == "none",
        "demand": not fitted.demand,
        "standstill_signal": not fitted.standstill_signal,
    }
    groups = [group for first, group in _GROUPS.items() if first not in read and not absent.get(first)]
    example = _EXAMPLE.for_channel(board).devices.can["vehicle"]
    yield (
        OWN_BUS + "_" * (OWN_BUS in config.devices.can),
        evolve(
            example,
            dbc=str(EXAMPLE / "tercet.dbc"),
            inputs={quantity: signal for group in groups for quantity, signal in group.items()},
            outputs={name: example.outputs[name] for name in BRAKE_OUTPUTS if name not in sent},
        ),
    )


def _later(latency: float, more: float) -> float:
    return min(round(latency + more, 6), 5.0)
