"""Asks an estimator's process in each cycle, judges its answers and its pace, and replaces it when it fails.

On a real clock the board waits for a part of the cycle, and an answer that comes later is handed on in a later cycle.
On a simulated clock it waits for every answer, so that a run can be repeated, and adds up how late they would be.
"""

import math
import time
from collections import deque

from hw_adapters import user_code
from hw_adapters.estimator.answer import Answer
from hw_adapters.estimator.process import EstimatorError, Process
from models.config import Config
from models.errors import InputError
from models.samples import Inputs
from models.speed_estimate import Reply, SpeedEstimate

WAIT_SHARE = 0.25  # of a cycle; the peers wait longer for this board
START_S = 30.0
RESTART_S = 8.0  # on a simulated clock, where a rig takes a board that is silent for 10 s to be dead
HUNG_S = 2.0  # on a simulated clock, on top of the timeout, as the machine may be busy
FIRST_PAUSE_S, LONGEST_PAUSE_S = 1.0, 64.0
_EXIT_S = 1.0


class EstimatorRunner:
    def __init__(self, config: Config, *, real_time: bool) -> None:
        """`config` is as one board sees it. Waits for the estimator, and refuses one that cannot be loaded."""
        self._config, self._real_time = config, real_time
        self._cycle, self._timeout = config.odometry.cycle, config.estimator.timeout
        self._asked: deque[float | None] = deque()  # times of the unanswered steps; None for an earlier instance's
        self._pause_s, self._paused_s, self._behind_s = FIRST_PAUSE_S, 0.0, 0.0
        self._source = self.cause = ""  # each is reported once
        self._ready = self._stopped = False
        try:  # read once, so that a restart cannot load other code than the checksum has covered
            self._files = user_code.read_file(config.estimator.factory)
            self._start()
        except (user_code.UserCodeError, EstimatorError) as error:
            raise self._refusal(str(error)) from None
        try:
            answer = self._process.receive(time.monotonic() + START_S)
            if answer and answer.unusable:
                raise self._refusal(answer.failure)
            self._greet(answer, overdue=True)
        except EstimatorError as error:
            self._stop(str(error))
        except BaseException:
            self.close()
            raise

    def ask(self, now: float, inputs: Inputs, afresh: bool) -> Reply:
        estimates: list[tuple[float, SpeedEstimate | None]] = []
        try:
            if self._ready:
                estimates = self._step(now, inputs, afresh)
            else:  # never both, as the two waits together could outlast a rig's patience with the board
                self._recover()
        except EstimatorError as error:
            self._stop(str(error))
        reply = Reply(estimates, not self._ready, self.cause, self._source)
        self._source = self.cause = ""
        return reply

    def close(self) -> None:
        if not self._stopped:
            self._stop("")
        self._process.reap(_EXIT_S)

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"estimator.factory: cannot use {self._config.estimator.factory}: {cause}")

    def _start(self) -> None:
        try:
            self._process = Process()
        except OSError as error:
            raise EstimatorError(f"its process could not be started: {error}") from None
        self._stopped, self._behind_s = False, 0.0
        self._process.send((self._config, self._files))

    def _stop(self, cause: str) -> None:
        """Each failure doubles the pause, so that one that fails at once does not cost a new process in every cycle."""
        if not self._stopped:
            self._process.kill()
        self._asked.clear()
        self.cause, self._ready, self._stopped = cause, False, True
        self._paused_s, self._pause_s = self._pause_s, min(2 * self._pause_s, LONGEST_PAUSE_S)

    def _recover(self) -> None:
        self._paused_s -= self._cycle
        if self._paused_s > 0:
            return
        if self._stopped:
            self._process.reap(0.0)
            self._start()
        answer = self._process.receive(time.monotonic() + (0.0 if self._real_time else RESTART_S))
        self._greet(answer, overdue=not self._real_time or self._paused_s < -START_S)

    def _greet(self, answer: Answer | None, overdue: bool) -> None:
        if answer:
            self._check(answer)
            self._ready, self._source = True, answer.source
        elif overdue:
            raise EstimatorError("it took too long to start")

    def _step(self, now: float, inputs: Inputs, afresh: bool) -> list[tuple[float, SpeedEstimate | None]]:
        if afresh:
            self._asked = deque([None] * len(self._asked))
        self._asked.append(now)
        self._process.send((now, inputs, afresh))
        deadline = time.monotonic() + (WAIT_SHARE * self._cycle if self._real_time else self._timeout + HUNG_S)
        estimates = []
        while self._asked and (answer := self._process.receive(deadline)):
            self._check(answer)
            self._behind_s = max(self._behind_s + answer.spent - self._cycle, 0.0)
            if (t := self._asked.popleft()) is not None:
                estimates.append((t, answer.estimate))
        if self._real_time:
            self._behind_s = (len(self._asked) - 1) * self._cycle
        if self._behind_s > self._timeout or (self._asked and not self._real_time):
            raise EstimatorError(f"it fell more than estimator.timeout, {self._timeout:g} s, behind the cycle")
        return estimates

    def _check(self, answer: Answer) -> None:
        if answer.failure:
            raise EstimatorError(answer.failure)
        if (estimate := answer.estimate) is None:
            return
        for name in ("speed", "acceleration", "travel"):
            bounds = getattr(estimate, name)
            if bounds and not -math.inf < bounds.low <= bounds.value <= bounds.high < math.inf:
                raise EstimatorError(f"its {name} is not finite with low <= value <= high: {bounds}")
        if abs(estimate.speed.value) > self._config.vehicle.max_speed:
            raise EstimatorError(f"its speed of {estimate.speed.value:g} m/s is beyond vehicle.max_speed")
        if estimate.standstill and not estimate.speed.contains(0.0):
            raise EstimatorError(f"it claims standstill with a speed of {estimate.speed}")
