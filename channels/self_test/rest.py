"""Collects a sensor's readings from the quiet middle of a standstill."""

from collections.abc import Sequence

import numpy as np

from channels.self_test.residuals import Array

BLOCK_S = 0.25  # longer than an engine's shaking, so that the blocks' scatter shows the error of their mean
SETTLING_BLOCKS = 4  # the body still rocks after the stop
GUARD_BLOCKS = 4  # standstill is withdrawn a little after the train has started
FEWEST_BLOCKS = 4  # fewer give no usable scatter


class RestRecorder:
    def __init__(self, duration_s: float) -> None:
        self._needed = SETTLING_BLOCKS + round(duration_s / BLOCK_S) + GUARD_BLOCKS
        self._blocks: list[Array] = []
        self._total: Array | None = None
        self._count = 0
        self._block_began: float | None = None

    def finish(self) -> Array | None:
        """The (blocks, axes) means so far, unless they are too few. It then starts again."""
        if self._block_began is None:
            return None
        blocks = self._blocks[SETTLING_BLOCKS:-GUARD_BLOCKS]
        self._blocks, self._total, self._count, self._block_began = [], None, 0, None
        return np.array(blocks) if len(blocks) >= FEWEST_BLOCKS else None

    def add(self, now: float, samples: Sequence[tuple[float, ...]]) -> Array | None:
        """Finishes once the whole duration is there."""
        if self._block_began is None:
            self._block_began = now
        if samples:
            total = np.array([*map(tuple, samples)]).sum(axis=0)[1:]  # numpy reads plain tuples faster
            self._total = total if self._total is None else self._total + total
            self._count += len(samples)
        if self._total is None or now - self._block_began < BLOCK_S - 1e-6:
            return None
        self._blocks.append(self._total / self._count)
        self._total, self._count, self._block_began = None, 0, now
        return self.finish() if len(self._blocks) >= self._needed else None
