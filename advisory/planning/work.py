"""Long sums done a little at a time, so that the same code plans before departure and between two cycles."""

from collections.abc import Callable, Generator
from typing import TypeVar

T = TypeVar("T")
Work = Generator[None, None, T]  # each yield ends a short, bounded piece

_MAX_TRIALS = 40


def finish(work: Work[T]) -> T:
    try:
        while True:
            next(work)
    except StopIteration as done:
        result: T = done.value
        return result


def on_time(
    delay_at: Callable[[float], Work[float]],
    setting: float,
    delay: float,
    bounds: tuple[float, float],
    within: float,
    stride: float = 1.0,
) -> Work[tuple[float, float]]:
    """The setting, and its delay, that arrives on time or comes nearest. A higher setting is never later.

    It starts from a setting whose delay is known, strides out until the delay changes sign, and closes in by the
    Illinois method.
    """
    other, other_delay = setting, delay
    for _ in range(_MAX_TRIALS):
        bracketed = delay * other_delay < 0
        if bracketed:
            trial = (setting * other_delay - other * delay) / (other_delay - delay)
        else:
            trial = min(setting + stride, bounds[1]) if delay > 0 else max(setting - stride, bounds[0])
            stride *= 3
        if abs(delay) <= within or trial == setting:
            break
        trial_delay = yield from delay_at(trial)
        if bracketed and trial_delay * delay > 0:
            other_delay /= 2
        else:
            other, other_delay = setting, delay
        setting, delay = trial, trial_delay
    return setting, delay
