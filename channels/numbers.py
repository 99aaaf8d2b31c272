"""Small steps of arithmetic that run many times in every cycle, where `min` and `max` would be slow."""


def within(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value


def lagging(average: float, value: float, share: float) -> float:
    """One step of a first-order lag. `share` is the time step over the time constant."""
    return average + (value - average) * share if share < 1.0 else value
