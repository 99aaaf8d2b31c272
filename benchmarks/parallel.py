"""Shares independent runs among the cores. Not for timings, which the runs would disturb."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")


def on_all_cores(run: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """Like `map`."""
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return list(pool.map(run, *arguments))
