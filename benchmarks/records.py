"""What the journal costs, and the gentlest tow that the simulated cold-movement detector finds."""

import math
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.pages import print_table, spread
from hw_adapters.journal.database import journal_path
from hw_adapters.journal.writer import Journal
from models.cold_movement import CENTRED, Coil
from models.config import Config
from models.config.cold_movement import ColdMovementDetection
from models.events import Event
from models.units import GRAVITY
from testbed.records.verification import verify
from testbed.simulation.sensors.pendulum import Pendulum

_EVENT = Event(1.0, "exclusion", {"channel": "b", "reason": "speed", "speeds": [[math.pi] * 3] * 3})
_RECORDS, _REPEATS = 20_000, 3
_CYCLES, _CYCLE_S = 1000, 0.01
_TOLERANCE_M = 2.0
_PARKED_S = 72 * 3600.0


def _armed(per_mille: float) -> Pendulum:
    pendulum, settings = Pendulum(), ColdMovementDetection()
    for duration, coil in (
        (settings.test_pulse, Coil.TEST_FORWARD),
        (settings.test_pulse, Coil.TEST_BACKWARD),
        (settings.centring_pulse, Coil.CENTRE),
        (_PARKED_S, Coil.OFF),
    ):
        pendulum.step(duration, GRAVITY * per_mille / 1000, coil)
    return pendulum


def _least(holds: Callable[[float], bool], high: float) -> float:
    low = 0.0
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _gentlest_tow(per_mille: float, direction: int, build_up_s: float) -> float:
    """The least acceleration that latches a switch. The tow is held for as long as the tolerance takes to cover."""

    def found(acceleration: float) -> bool:
        pendulum, slope_force = _armed(per_mille), GRAVITY * per_mille / 1000
        for share in np.linspace(0, 1, 200):
            pendulum.step(build_up_s / 200, slope_force + direction * acceleration * float(share))
        pendulum.step(math.sqrt(2 * _TOLERANCE_M / acceleration), slope_force + direction * acceleration)
        return pendulum.reading != CENTRED

    return _least(found, 1.0)


def _cold_movement() -> None:
    rows = [
        (case, *(f"{_gentlest_tow(per_mille, direction, build_up_s):.3f} m/s²" for build_up_s in (0.01, 10.0)))
        for case, per_mille, direction in (("Level", 0, 1), ("Up 10 ‰", 10, 1), ("Down 10 ‰", 10, -1))
    ]
    print_table(["Gentlest tow found", "Applied at once", "Built up over 10 s"], rows)
    steepest = _least(lambda per_mille: _armed(per_mille).reading != CENTRED, 50.0)
    print(f"The steepest gradient on which the detector stays armed is {steepest:.1f} ‰.\n")


def _append_times_us(folder: Path) -> list[float]:
    journal, times = Journal("b", folder, Config()), []
    for _ in range(_CYCLES):
        began = time.perf_counter()
        journal.append([_EVENT] * 5)
        times.append(1e6 * (time.perf_counter() - began))
        time.sleep(_CYCLE_S)
    journal.close()
    return times


def _rates(folder: Path) -> tuple[float, float]:
    """Records written per second of processor time, and records verified."""
    folder.mkdir()
    began = time.process_time()
    journal = Journal("a", folder, Config(), wait=True)
    journal.append([_EVENT] * _RECORDS)
    journal.close()
    written = time.process_time()
    if damage := verify(folder).damage:
        raise RuntimeError(damage)
    return _RECORDS / (written - began), _RECORDS / (time.process_time() - written)


def _journal(folder: Path) -> None:
    written, verified = np.round([_rates(folder / str(number)) for number in range(_REPEATS)], -2).T
    rows = [
        (f"Cost to a cycle with five records, in {_CYCLES:,} cycles", spread(_append_times_us(folder), ".0f", "µs")),
        (f"Records written per second, in {_REPEATS} runs of {_RECORDS:,}", spread(written, ",.0f")),
        ("Records verified per second", spread(verified, ",.0f")),
        ("Size of a record", f"{journal_path(folder / '0', 'a').stat().st_size / _RECORDS:.0f} bytes"),
    ]
    print_table(["Journal", "Measured"], rows)


def main() -> None:
    _cold_movement()
    with tempfile.TemporaryDirectory() as folder:
        _journal(Path(folder))


if __name__ == "__main__":
    main()
