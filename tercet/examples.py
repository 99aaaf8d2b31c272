"""An estimator to start from. It shares no code with the built-in ones, and uses only the public API."""

from tercet import Config, Inputs, Interval

GROUND_ERROR = 0.003  # 1 sigma of a radar's scale, as the ground changes


class RadarEstimator:
    """Bounds on the speed from a Doppler radar and the vehicle's limits. No wheel is read, so no slide can mislead it.

    The bounds grow as fast as the vehicle can change its speed, and each sample cuts them back.
    """

    def __init__(self, config: Config, sigmas: float = 6.0) -> None:
        self.radar, self.rate = config.radar, config.vehicle.max_rate
        self.noise = sigmas * config.radar.noise
        self.scale_error = config.radar.tolerance + sigmas * GROUND_ERROR
        self.patience = 3.0 / config.odometry.cycle  # steps
        self.time: float | None = None
        self.low, self.value, self.high = -config.vehicle.max_speed, 0.0, config.vehicle.max_speed

    def step(self, now: float, inputs: Inputs) -> Interval | None:
        if self.time is None and not inputs.radar:
            self.patience -= 1
            if self.patience < 0:
                raise ValueError("this channel has no radar samples")
            return None
        change = 0.0 if self.time is None else self.rate * (now - self.time)
        self.time, self.low, self.high = now, self.low - change, self.high + change
        for t, speed in inputs.radar:
            error = (self.noise + self.scale_error * abs(speed)) / (1 - self.scale_error)
            error += self.rate * (abs(now - t) + self.radar.latency)
            self.low, self.value, self.high = max(self.low, speed - error), speed, min(self.high, speed + error)
        if self.low > self.high:
            raise ValueError("the radar's speed changed faster than the vehicle's can")
        return Interval(self.low, min(max(self.value, self.low), self.high), self.high)
