"""Collects a sensor's readings from the quiet middle of a standstill."""

from collections.abc import Sequence

import numpy as np

from channels.self_test.residuals import Array

BLOCK_S = 0.25  # longer than an engine's shaking, so that the blocks' scatter shows the error of their mean
SETTLING_BLOCKS = 4  # the body still rocks after the stop
GUARD_BLOCKS = 4  # standstill is withdrawn a little after the train has started


class RestRecorder:
    def __init__(self, duration_s: float) -> None:
        self._needed = SETTLING_BLOCKS + round(duration_s / BLOCK_S) + GUARD_BLOCKS
        self._blocks: list[Array] = []
        self._total: Array | None = None
        self._count = 0
        self._block_began: float | None = None

    def clear(self) -> None:
        if self._block_began is not None:
            self._blocks, self._total, self._count, self._block_began = [], None, 0, None

    def add(self, now: float, samples: Sequence[tuple[float, ...]]) -> Array | None:
        """Once there are enough, the (blocks, axes) means; it then starts again."""
        if self._block_began is None:
            self._block_began = now
        if samples:
            total = np.sum(samples, axis=0)[1:]
            self._total = total if self._total is None else self._total + total
            self._count += len(samples)
        if self._total is None or now - self._block_began < BLOCK_S - 1e-6:
            return None
        self._blocks.append(self._total / self._count)
        self._total, self._count, self._block_began = None, 0, now
        if len(self._blocks) < self._needed:
            return None
        blocks = np.array(self._blocks[SETTLING_BLOCKS:-GUARD_BLOCKS])
        self.clear()
        return blocks
