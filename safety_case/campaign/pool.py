"""Where jobs are done: in this process, in several, or on a cluster."""

import os
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Protocol, TypeVar

from safety_case.campaign.cluster import on_cluster
from safety_case.campaign.workers import in_processes

T = TypeVar("T")

MAX_WORKERS = 1024


class Pool(Protocol):
    """A job is a function without arguments that can be pickled."""

    @property
    def size(self) -> int:
        """How many jobs may be under way at once."""

    def submit(self, job: Callable[[], Any]) -> None: ...

    def take(self) -> Any:
        """Wait for any job to end, and return its result or raise its error."""


class InThisProcess:
    size = 1

    def submit(self, job: Callable[[], Any]) -> None:
        self._job = job

    def take(self) -> Any:
        return self._job()


def open_pool(workers: int, scheduler: str | None, identify: Callable[[], object]) -> AbstractContextManager[Pool]:
    """`identify` stands for the code and the files that the jobs rest on. It must give the same on every machine."""
    if scheduler is not None:
        return on_cluster(scheduler, identify)
    return in_processes(workers) if workers > 1 else nullcontext(InThisProcess())


def results(pool: Pool, next_job: Callable[[], Callable[[], T] | None]) -> Generator[T, None, None]:
    """As they come. `next_job` is asked again after each, and gives None while it has no job."""
    busy = 0
    while True:
        while busy < pool.size and (job := next_job()):
            pool.submit(job)
            busy += 1
        if not busy:
            return
        busy -= 1
        yield pool.take()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
