"""The test itself: average the sensor at rest, and judge the residuals by two thresholds."""

import math
from collections.abc import Sequence

import numpy as np

from channels.self_test.correction import Confirmation
from channels.self_test.residuals import Array, Residual, Residuals
from channels.self_test.rest import RestRecorder
from models.config import Config
from models.events import EventLog
from models.interval import Interval
from models.samples import Inputs
from models.units import HOUR

REPEAT_S = 600.0  # through a long stop
LEAST_RUN_S = 5.0  # a shorter break in standstill does not make a new stop


class StopTest:
    def __init__(self, config: Config, events: EventLog, offsets: tuple[float, ...] = ()) -> None:
        self.offsets = offsets
        self.failed = False
        self._settings, self._events = config.self_test, events
        self._biaxial = config.imu.kind == "biaxial"
        self._residuals = Residuals(config)
        if len(offsets) not in (0, self._residuals.axes):
            self.offsets = ()  # they were another kind of sensor's
        self._rest = RestRecorder(config.self_test.duration)
        self._confirmation = Confirmation(config.self_test.stops, together=self._biaxial)
        self._tested_at: float | None = None
        self._stood_at = self._due_at = -math.inf
        self._new_stop = True
        self._overdue = False

    def step(self, now: float, inputs: Inputs, standstill: bool, position: Interval | None, orientation: int) -> None:
        """The samples are as the sensor gave them, with no offsets taken off."""
        if self.failed:
            return
        self._watch_age(now)
        blocks = self._collect(now, inputs) if standstill else self._rest.finish()  # a short stop gives what it has
        if blocks is not None:
            self._test(now, blocks, position, orientation)

    def double_failure_rate(self, now: float) -> float:
        """Per hour: that two sensors fail between two tests, and so hide each other."""
        untested_s = 0.0 if self._tested_at is None else now - self._tested_at
        return self._settings.failure_rate**2 * untested_s / HOUR

    def _collect(self, now: float, inputs: Inputs) -> Array | None:
        if now - self._stood_at > LEAST_RUN_S:
            self._new_stop, self._due_at = True, now
        self._stood_at = now
        return self._rest.add(now, inputs.biaxial if self._biaxial else inputs.imu) if now >= self._due_at else None

    def _watch_age(self, now: float) -> None:
        if self._tested_at is None:
            self._tested_at = now
        elif not self._overdue and (rate := self.double_failure_rate(now)) > self._settings.double_failure_limit:
            self._overdue = True
            self._events.add(
                "self_test_overdue",
                untested_s=now - self._tested_at,
                double_failure_rate=rate,
                limit=self._settings.double_failure_limit,
            )

    def _test(self, now: float, blocks: Array, position: Interval | None, orientation: int) -> None:
        model = self._residuals
        offsets = np.array(self.offsets or [0.0] * model.axes)
        residuals = model.of(blocks - offsets, position, orientation)
        # A sensor that goes on drifting must not be nursed along for ever, so its raw error counts too.
        raw = model.of(blocks, position, orientation)
        broken = sorted({r.name for r in (*residuals, *raw) if abs(r.proven) > r.limits.fail})
        if not broken and any(r.noise > r.limits.correct for r in residuals):
            return  # too shaken to tell; the next average may be quieter
        suspect = [r.name for r in residuals if abs(r.proven) > r.limits.correct]
        self.failed = bool(broken)
        self._report(now, "failed" if broken else "suspect" if suspect else "passed", broken or suspect, residuals)
        if not broken and self._new_stop and (errors := self._confirmation.add(residuals)) is not None:
            change = model.on_axes(errors)
            self.offsets = tuple((offsets + change).tolist())
            self._events.add(
                "calibration", change=change.tolist(), offsets=list(self.offsets), stops=self._settings.stops
            )
        self._tested_at, self._due_at, self._new_stop, self._overdue = now, now + REPEAT_S, False, False

    def _report(self, now: float, result: str, over: Sequence[str], residuals: Sequence[Residual]) -> None:
        self._events.add(
            "self_test",
            result=result,
            over=list(over),
            double_failure_rate=self.double_failure_rate(now),
            offsets=list(self.offsets),
            residuals={
                r.name: {
                    "error": round(r.error.value, 5),
                    "proven": round(r.proven, 5),
                    "observable": r.observable,
                    "correct_above": round(r.limits.correct, 5),
                    "fail_above": round(r.limits.fail, 5),
                }
                for r in residuals
            },
        )
