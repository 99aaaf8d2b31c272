"""Reads one board's devices while the vehicle is moved, and judges their units, axes and signs. It writes to none."""

import errno
import math
import socket
import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from attrs import evolve

from hw_adapters.devices.hardware import Hardware, openers
from models.biaxial import BiaxialUnit
from models.config import Config
from models.config.log import LogFormat
from models.errors import InputError
from models.events import EventLog
from models.samples import STATE_FIELDS, TIMED, Inputs
from testbed.deployment.finding import Finding, unusable
from testbed.logs import Inspection, log_of_arrays
from testbed.logs.columns import SENSORS

SHOW_EVERY_S = 1.0
MOVED = 1.0  # m/s
FELT = 0.15  # m/s2 between the least and the greatest forward force
HEADINGS = ("input", "value", "rate, Hz", "age, s")
_JUDGED = ("imu", "biaxial", "wheel", "pulses", "gnss", "radar")
_CURE = "mend the unit in the DBC file, a minus in the CAN inputs, devices.iio.axes or devices.counter.reversed"


class Readings:
    def __init__(self, config: Config, home: Path) -> None:
        """`config` is as the board sees it."""
        self._config = evolve(config, channel={}, log=LogFormat())
        self._expected = {field for each in openers(config, EventLog(), home) for field in each.fields or ()}
        self._samples: dict[str, list[tuple[float, ...]]] = {}
        self._states: dict[str, tuple[float, object]] = {}
        self._reverse_selected = False
        self._signalled_still: list[float] = []  # when the standstill signal was active
        self.devices: dict[str, str] = {}  # the last word of each
        self.notes: dict[str, None] = {}

    def add(self, now: float, inputs: Inputs, events: EventLog) -> None:
        for name in TIMED:
            if samples := getattr(inputs, name):
                self._samples.setdefault(name, []).extend(samples)
        self._states |= {name: (now, state) for name in STATE_FIELDS if (state := getattr(inputs, name)) is not None}
        self._signalled_still += [now] if inputs.standstill_signal else []
        self._reverse_selected |= bool(inputs.cab and inputs.cab.direction < 0)
        for _, _, details in events.drain(now):
            words = ": ".join(str(details[key]) for key in ("state", "cause") if key in details)
            if "state" in details:
                self.devices[str(details["device"])] = words
            else:
                self.notes[f"{details.get('device')}: {words}"] = None

    def rows(self, now: float) -> Iterator[tuple[str, str, str, str]]:
        for name in Inputs._fields:
            if samples := self._samples.get(name):
                recent = [sample[0] for sample in samples[-200:]]
                rate = f"{(len(recent) - 1) / (recent[-1] - recent[0]):.1f}" if recent[-1] > recent[0] else "-"
                yield name, _text(samples[-1]), rate, f"{now - recent[-1]:z.2f}"
            elif name in self._states:
                yield name, _text(self._states[name][1]), "-", f"{now - self._states[name][0]:.2f}"
            elif name in self._expected:
                yield name, "nothing yet", "-", "-"

    def findings(self) -> Iterator[Finding]:
        for name, words in self.devices.items():
            if words != "ready":
                yield (unusable if words.startswith("lost") else Finding)(f"devices.{name} is {words}")
        yield from map(Finding, self.notes)
        for name in sorted(self._expected - {"balises", *self._samples, *self._states}):
            text = f"nothing came for {name}: check its wiring and its signals"
            yield Finding(text) if name in ("gnss", "radar") else unusable(text)
        try:
            inspection = Inspection(log_of_arrays(self._columns(), self._config), self._config)
        except InputError as error:
            yield unusable(f"units, axes and signs are not tested: {_for_devices(str(error))}")
            return
        yield from (unusable(f"{_for_devices(text)}: {_CURE}") for text in inspection.mistakes)
        yield from (Finding(_for_devices(text)) for text in inspection.warnings)
        if not inspection.mistakes:
            yield from self._direction(inspection.statistics.means)
            yield from self._standstill_signal()

    def _columns(self) -> dict[str, np.ndarray]:
        tables = {name: np.array(self._samples[name], dtype=float) for name in _JUDGED if name in self._samples}
        times = np.unique(np.concatenate([np.empty(0), *(table[:, 0].round(6) for table in tables.values())]))
        columns = {"t": times}
        for name, table in tables.items():
            for place, column in enumerate(SENSORS[name], 1):
                columns[column] = np.full(len(times), math.nan)
                columns[column][np.searchsorted(times, table[:, 0].round(6))] = table[:, place]
        return columns

    def _standstill_signal(self) -> Iterator[Finding]:
        """It may lag, so only a second in all counts."""
        config = self._config
        if counts := self._samples.get("pulses"):
            slowest = MOVED * config.wheel.pulses_per_turn / (math.pi * config.wheel.diameter)
            wrap = 1 << config.wheel.counter_bits
            steps = ((new[0], new[0] - old[0], (new[1] - old[1]) % wrap) for old, new in pairwise(counts))
            moving = [(t, min(pulses, wrap - pulses) > 1 + slowest * span) for t, span, pulses in steps]
        else:
            moving = [(sample[0], abs(sample[1]) > MOVED) for sample in self._samples.get("wheel", ())]
        if moving and np.interp(self._signalled_still, *np.array(moving).T).sum() * config.odometry.cycle > 1:
            cure = "mend its minus in the CAN inputs, or devices.gpio.active_low"
            yield unusable(f"the standstill signal was active while the wheel turned: {cure}")

    def _direction(self, means: Callable[[str], np.ndarray]) -> Iterator[Finding]:
        """A log may run either way. Here the vehicle was asked to run forward, which also shows two wrong signs."""
        config = self._config
        speed = means("pulses" if "pulses" in self._samples else "wheel")
        ratio: float | None = 1.0
        if config.imu.grade != "none":
            biaxial = config.imu.kind == "biaxial"
            solver = BiaxialUnit(config.biaxial.angles).solver
            forward = (solver @ [means(axis) for axis in SENSORS["biaxial"]])[0] if biaxial else means("ax")
            ratio = _wheel_over_imu(speed, forward)
        moving = speed[np.abs(speed) > MOVED]
        if self._reverse_selected:
            yield Finding("the direction is not tested, since the desk selected reverse")
        elif moving.size and moving.sum() < 0:
            yield unusable(f"the wheel says that the vehicle ran backwards. If it ran forward, {_CURE}")
        elif ratio is not None and ratio < 0:
            yield unusable(f"the IMU says that the vehicle ran backwards. If it ran forward, {_CURE}")
        if ratio is None or not moving.size:
            yield Finding("scale and sign are not tested: stand for 3 s, then gain speed for 10 s, and then stop")
        elif not 0.8 < abs(ratio) < 1.25:
            cure = "check wheel.diameter, wheel.pulses_per_turn and the units in the DBC file (km/h gives 3.6)"
            yield unusable(f"the wheel gained {abs(ratio):.2f} times the speed that the IMU felt: {cure}")


def watch(
    name: str, config: Config, home: Path, going_on: Callable[[], bool], show: Callable[[Readings], None]
) -> Readings:
    _refuse_running_board(name, config)
    events, own = EventLog(), config.for_channel(name)
    readings, shown = Readings(own, home), time.monotonic()
    with Hardware(own, events, home) as hardware:
        while going_on():
            now = time.monotonic()
            readings.add(now, hardware.poll(now), events)
            if now - shown >= SHOW_EVERY_S:
                shown = now
                show(readings)
            time.sleep(config.odometry.cycle)
    return readings


def _wheel_over_imu(speed: np.ndarray, force: np.ndarray) -> float | None:
    """The ratio of their accelerations, from means over each second, if they clearly go together."""
    pairs = np.array([(speed[2:] - speed[:-2]) / 2, (force[:-2] + 2 * force[1:-1] + force[2:]) / 4])
    by_wheel, felt = pairs[:, ~np.isnan(pairs).any(axis=0)]
    if len(felt) < 5 or np.ptp(felt) < FELT or not np.ptp(by_wheel) or abs(np.corrcoef(felt, by_wheel)[0, 1]) < 0.9:
        return None
    return float(np.polyfit(felt, by_wheel, 1)[0])


def _refuse_running_board(name: str, config: Config) -> None:
    """It would lose the samples that are read here."""
    host, _, port = config.link.addresses[name].partition(":")
    try:
        socket.create_server((host, int(port))).close()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"link.{name}: {host}:{port} is in use; stop board {name} first") from None


def _for_devices(text: str) -> str:
    """What `inspect` says of a log, without the cures that only a log has."""
    clauses = text.removeprefix("arrays").lstrip(",: ").replace("column ", "input ").split("; ")
    return "; ".join(clause for clause in clauses if "log." not in clause) or clauses[0]


def _text(value: object) -> str:
    fields = value._asdict() if hasattr(value, "_asdict") else value
    if not isinstance(fields, dict):
        return str(int(value)) if isinstance(value, bool) else str(value)
    return "  ".join(f"{key} {number:z.4g}" for key, number in fields.items() if key != "t")
