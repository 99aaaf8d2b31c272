"""Which wire leads to which board, and what goes over each."""

from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from attrs import evolve

from hw_adapters.devices.canbus.port import SERIAL_INTERFACES
from models.config import Config
from models.config.devices import CanBus
from models.errors import InputError
from models.results import CHANNELS
from models.text import nearest
from testbed.bench.frames import Values, Vehicle
from testbed.bench.wires import CanWire, GnssWire, Interface, rmc_sentence, serial_port

NMEA = "nmea"  # in place of a bus's name

Place = tuple[str, str]  # a board, and one of its buses


class Harness:
    """Boards may share a wire. A message that several of them read is sent once, with the first one's values."""

    def __init__(
        self, config: Config, home: Path, buses: Mapping[Place, CanWire], receivers: Mapping[str, GnssWire]
    ) -> None:
        self._receivers = receivers
        self._wires: dict[CanWire, list[tuple[str, Vehicle]]] = {}
        self.shared: dict[str, None] = {}  # the inputs that come to several boards in one frame
        for (board, name), wire in buses.items():
            vehicle = Vehicle(name, config.for_channel(board).devices.can[name], home)
            for _, earlier in self._wires.setdefault(wire, []):
                for key in vehicle.messages.keys() & earlier.messages.keys():
                    meanings, first = vehicle.messages.pop(key).meanings, earlier.messages[key].meanings
                    signals = {each.binding.signal.name for each in first}
                    self.shared |= {m.binding.quantity: None for m in meanings if m.binding.signal.name in signals}
                    first += [each for each in meanings if each.binding.signal.name not in signals]
            self._wires[wire].append((board, vehicle))

    def send(self, values: Mapping[str, list[tuple[float, Values]]]) -> None:
        """Each board's values, with their times."""
        for wire, vehicles in self._wires.items():
            wire.send([f for board, each in vehicles for _, now in values.get(board, ()) for f in each.frames(now)])
        for board, receiver in self._receivers.items():
            for t, now in values.get(board, ()):
                if "gnss_speed" in now:
                    with suppress(OSError):
                        receiver.write(rmc_sentence(t, now["gnss_speed"]))

    def brake_outputs(self) -> dict[str, dict[str, int]]:
        """What each board has sent since the last call."""
        heard: dict[str, dict[str, int]] = {name: {} for name in CHANNELS}
        for wire, vehicles in self._wires.items():
            for frame in wire.receive():
                for board, vehicle in vehicles:
                    heard[board] |= vehicle.brake_outputs(frame)
        return heard


def bench_ends(config: Config, wires: Mapping[str, str]) -> dict[Place, str]:
    """For each bus and receiver, `INTERFACE:CHANNEL` or a serial port. `wires` is by `BUS` or `BOARD.BUS`."""
    ends, known = {}, []
    for board in CHANNELS:
        devices = config.for_channel(board).devices
        for name, bus in [*devices.can.items(), *([(NMEA, None)] if devices.nmea else [])]:
            known += [name, f"{board}.{name}"]
            end = wires.get(f"{board}.{name}", wires.get(name))
            if end is None and bus and bus.interface in (*SERIAL_INTERFACES, "virtual"):
                cure = f"name the bench's end with --wire {board}.{name}=INTERFACE:CHANNEL, or use --local"
                raise InputError(f"devices.can.{name}: {bus.interface}:{bus.channel} is board {board}'s alone; {cure}")
            if end:
                ends[board, name] = end
            elif bus:
                ends[board, name] = f"{bus.interface}:{bus.channel}"
    for name in wires.keys() - known:
        raise InputError(f"--wire names {name}, which is no bus or receiver of the boards{nearest(name, known)}")
    return ends


def open_harness(config: Config, home: Path, ends: Mapping[Place, str], stack: ExitStack) -> Harness:
    buses: dict[Place, CanWire] = {}
    receivers: dict[str, GnssWire] = {}
    for end in dict.fromkeys(ends.values()):
        places = [place for place in ends if ends[place] == end]
        devices = {board: config.for_channel(board).devices for board, _ in places}
        board, name = places[0]
        if name == NMEA and (nmea := devices[board].nmea):
            receivers[board] = stack.enter_context(closing(serial_port(end, nmea.baud)))
            continue
        wanted = {each for who, bus in places for each in Vehicle(bus, devices[who].can[bus], home).output_ids}
        wire = stack.enter_context(closing(Interface(_at(devices[board].can[name], end), wanted)))
        buses |= dict.fromkeys(places, wire)
    return Harness(config, home, buses, receivers)


def _at(bus: CanBus, end: str) -> CanBus:
    interface, _, channel = end.partition(":")
    if not channel:
        raise InputError(f"--wire must name a bus as INTERFACE:CHANNEL, such as socketcan:can0, not {end!r}")
    return evolve(bus, interface=interface, channel=channel)
