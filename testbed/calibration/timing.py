"""From the sensors' delays against each other to `log.delays` and the latencies.

A log cannot show which clock is right. The IMU's is taken, unless every other sensor is far later. A sensor that is
late gets a latency, as it would need on a board. One that is far ahead of the clock has wrong stamps, which are moved.
"""

from collections.abc import Sequence

from models.errors import InputError
from testbed.calibration.document import Document, rounded_up
from testbed.calibration.measurement import Measurement
from testbed.calibration.settings import MARGIN, groups
from testbed.logs.corrections import sensor_name

FAR = 0.5  # seconds; a sensor's own filter delays it by less
VAGUE = 0.5  # seconds of doubt, beyond which a log has not shown a delay
LEAST_LATENCY = 0.02
_NAMES = {
    "imu": "the IMU",
    "wheel": "the wheel",
    "gnss": "the GNSS",
    "radar": "the radar",
    "reference": "the reference",
}


def state_timing(document: Document, measured: Sequence[Measurement], clock: str | None) -> None:
    latencies = {each.channel: _Timing(document, each, clock).latencies for each in measured}
    for sensor in ("wheel", "gnss", "radar"):
        for table, group in groups([each for each in measured if sensor in each.traces], sensor):
            found = [latencies[each.channel][sensor] for each in group if sensor in latencies[each.channel]]
            if found:
                latency, reason = max(found)
                least = getattr(group[0].config, sensor).latency if len(found) < len(group) else LEAST_LATENCY
                document.set(f"{table}.latency", rounded_up(latency, least, 5), reason)
            else:
                document.lacks(f"The delay for {table}.latency: it takes clear changes of speed, and a second sensor.")


class _Timing:
    def __init__(self, document: Document, measured: Measurement, clock: str | None) -> None:
        self._document, self._measured = document, measured
        self._clock = clock or self._likely_clock()
        if self._clock not in (measured.base, *measured.delays):
            raise InputError(f"--clock {clock}: the log does not show that sensor's delay against the others")
        on_clock = measured.delays.get(self._clock)
        offset = on_clock.value if on_clock else 0.0
        if measured.inertial and on_clock and abs(offset) > on_clock.doubt:
            self._move(measured.inertial[0], -offset, "imu")
        elif measured.inertial:
            offset = 0.0
        self.latencies: dict[str, tuple[float, str]] = {}
        for sensor, delay in measured.delays.items():
            if sensor in measured.columns:
                self._add(sensor, *(each - offset for each in (delay.low, delay.value, delay.high)))

    def _add(self, sensor: str, low: float, late: float, high: float) -> None:
        doubt = max(high - late, late - low)
        if doubt > VAGUE and low <= 0 <= high:
            return  # nothing speaks for a delay, and little against one
        reason = f"Against {_NAMES[self._clock]} its delay is {late:z.2f} s; the log allows {low:z.2f} to {high:z.2f}."
        if late < -FAR:
            self._move(self._measured.columns[sensor], late, sensor)
            low, high, reason = low - late, high - late, f"{reason} log.delays takes most of that."
        elif sensor == self._clock:
            reason = f"It is the clock, and the log shows the IMU's delay to within {doubt:.2f} s."
        self.latencies[sensor] = MARGIN * max(high, -low), reason

    def _likely_clock(self) -> str:
        delays = self._measured.delays
        if "reference" in delays or not self._measured.inertial or not delays:
            return "reference" if "reference" in delays else self._measured.base
        earliest = min(delays, key=lambda sensor: delays[sensor].value)
        if delays[earliest].value <= FAR:
            return "imu"
        self._document.lacks(
            f"Whose clock is right. The IMU's stamps were taken to be early, so t is that of {_NAMES[earliest]}. "
            "If that is late instead, so are all results: calibrate again with --clock imu, or with --truth."
        )
        return earliest

    def _move(self, column: str, delay: float, sensor: str) -> None:
        key = f"log.delays.{sensor_name(column)}"
        if key not in self._document.entries:  # or another channel has, which shares the sensor
            way = "late" if delay > 0 else "early"
            reason = (
                f"The stamps of {_NAMES[sensor]} are {way} against {_NAMES[self._clock]}. This holds for logs only."
            )
            self._document.set(key, round(delay, 2), reason)
