"""The last few seconds of inertial motion, so that a sample can be compared with the speed at its own time."""

from bisect import bisect_left

from channels.inertial.averaging import Vector


class History:
    """Speeds here have an arbitrary origin and are never corrected: only their differences mean anything."""

    def __init__(self, memory_s: float) -> None:
        self._memory_s = memory_s
        self._times: list[float] = []
        self._speeds: list[float] = []
        self._efforts: list[float] = []
        self._forces: list[Vector] = []  # these two as measured
        self._rates: list[Vector] = []
        self._revision = 0.0  # the sum of all corrections to the acceleration

    def add(self, t: float, speed_gain: float, effort: float, force: Vector, rate: Vector) -> None:
        times, speeds = self._times, self._speeds
        speeds.append(speeds[-1] + speed_gain - self._revision * (t - times[-1]) if times else 0.0)
        times.append(t)
        self._efforts.append(effort)
        self._forces.append(force)
        self._rates.append(rate)
        if t - times[0] > 2 * self._memory_s:
            old = bisect_left(times, t - self._memory_s)
            del times[:old], speeds[:old], self._efforts[:old], self._forces[:old], self._rates[:old]

    @property
    def start(self) -> float:
        return self._times[0]

    def revise(self, acceleration_change: float) -> None:
        """The filter has found the acceleration wrong by this much, now and in the recent past."""
        self._revision += acceleration_change

    def gain_since(self, t: float) -> float:
        times, speeds = self._times, self._speeds
        after = bisect_left(times, t)
        if after == len(times) or len(times) == 1:
            return 0.0
        after = max(after, 1)
        share = (t - times[after - 1]) / (times[after] - times[after - 1])
        then = speeds[after - 1] + max(share, 0.0) * (speeds[after] - speeds[after - 1])
        return speeds[-1] - then + self._revision * (times[-1] - max(t, times[0]))

    def around(self, t: float, latency: float) -> tuple[float, float]:
        """The mean acceleration within `latency` of `t`, and how far the speed strays from its value at `t`."""
        if latency == 0:
            return 0.0, 0.0
        gain = self.gain_since(t)
        before, after = self.gain_since(t - latency) - gain, gain - self.gain_since(t + latency)
        return (before + after) / (2 * latency), max(abs(before), abs(after))

    def effort_at(self, t: float) -> float:
        return self._efforts[min(bisect_left(self._times, t), len(self._times) - 1)]

    def mean_force(self, start: float, end: float) -> list[float] | None:
        return self._mean(self._forces, start, end)

    def mean_rate(self, start: float, end: float) -> list[float] | None:
        return self._mean(self._rates, start, end)

    def _mean(self, vectors: list[Vector], start: float, end: float) -> list[float] | None:
        chosen = vectors[bisect_left(self._times, start) : bisect_left(self._times, end)]
        return [sum(axis) / len(chosen) for axis in zip(*chosen, strict=True)] if chosen else None
