"""Tampers for the rigs' tests. They are here so that a board's process can import them."""

import math
import random

from models.brakes import RELEASED
from models.interval import around
from testbed.rigs.tamper import Condition, Tamper


class Down(Tamper):
    def __init__(self, condition, boards, start, end=math.inf):
        self._condition, self._boards, self._start, self._end = condition, boards, start, end

    def condition(self, board, t):
        return self._condition if board in self._boards and self._start <= t < self._end else Condition.RUNNING


class Rough(Down):
    """Board b restarts, c's clock is hours off and fast, and a's frames are lost, doubled and mixed with noise."""

    def __init__(self):
        super().__init__(Condition.CRASHED, "b", 2.0, 2.5)
        self._random = random.Random(1)

    def clock(self, board, t):
        return 7200 + 1.001 * t if board == "c" else t

    def frames(self, board, t, receiver, frame):
        choices = [(frame,), (frame,), (), (frame, frame), (self._random.randbytes(2000), frame)]
        return self._random.choice(choices) if board == "a" else (frame,)


class Clocks(Tamper):
    def clock(self, board, t):
        return {"a": t, "b": 3 * 3600 + 1.001 * t, "c": 90 * 3600 + 0.999 * t}[board]


class Cut(Tamper):
    def __init__(self, *directions):
        self._directions = directions

    def frames(self, board, t, receiver, frame):
        return () if board + receiver in self._directions and t >= 3 else (frame,)


class Traitor(Tamper):
    """Board b tells each voter another lie, near enough to be believed, and its own voter is wrong and never brakes."""

    disturbs_link = False

    def __init__(self, seed):
        self._random = random.Random(seed)
        self._lies = {name: self._random.uniform(-1, 1) for name in "abc"}

    def result(self, board, t, receiver, result):
        if board != "b" or not (result.speed and result.distance):
            return result
        speed, distance = (
            around(each.value + self._lies[receiver] * each.half_width, 0.0) for each in (result.speed, result.distance)
        )
        return result._replace(speed=speed, distance=distance, standstill=True)

    def output(self, board, t, output):
        if board != "b" or not output.vote.speed:
            return output
        speed = around(output.vote.speed.value + self._random.uniform(-1, 1), 0.0)
        return output._replace(vote=output.vote._replace(speed=speed, standstill=True), brakes=RELEASED)


class BrokenMemory(Tamper):
    def memory(self, board, t, live):
        if board == "a" and t == 3:
            live.voter.speeds.standings = None
