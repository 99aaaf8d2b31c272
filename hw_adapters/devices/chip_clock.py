"""Keeps a sensor's stamps on the host's clock. Some drivers count them on from the chip's own, which drifts."""

from collections import deque
from collections.abc import Sequence

from hw_adapters.devices.device import DeviceError

READS = 11  # that are judged together, so that a late one changes nothing
SLACK_S = 0.002
MAX_DRIFT = 0.1  # the oscillator of a MEMS chip may be some per cent off
MAX_ERROR_S = 0.1


class ChipClock:
    """The newest sample of a read was taken before the read, and at best one sampling period before it.

    Stamps that agree with that are left alone. Others are moved just enough, and gradually, so that they still rise.
    """

    def __init__(self) -> None:
        self._lags: deque[float] = deque(maxlen=READS)
        self._offset = 0.0
        self._last = 0.0

    def host_times(self, now: float, stamps: Sequence[float]) -> list[float]:
        self._lags.append(now - stamps[-1])
        span, self._last = max(stamps[-1] - self._last, 0.0), stamps[-1]
        before = wanted = self._offset
        if len(self._lags) == READS:
            lags = sorted(self._lags)
            least = lags[READS // 4] - min(span / len(stamps), MAX_ERROR_S) - SLACK_S
            wanted = min(max(before, least), lags[READS // 2] + SLACK_S)
        if abs(wanted - before) > MAX_ERROR_S:
            raise DeviceError("its stamps do not follow the host's clock")
        change = min(max(wanted - before, -MAX_DRIFT * span), MAX_DRIFT * span)
        self._offset += change
        return [t + before + change * index / len(stamps) for index, t in enumerate(stamps, 1)]
