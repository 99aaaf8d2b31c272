"""A whole campaign, from its options to its sealed folder."""

import os
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from pathlib import Path

from models.config.setting import SettingError
from models.errors import InputError
from safety_case.campaign.cluster import on_cluster
from safety_case.campaign.folder import open_campaign
from safety_case.campaign.plan import Plan
from safety_case.campaign.results import Campaign, Header, Run
from safety_case.campaign.software import header_of
from safety_case.campaign.trial import checkers_of, make_run
from safety_case.campaign.workers import in_processes
from safety_case.checkers import Checker
from testbed.faults import Injector, find_kind

DEFAULT_RUNS = 500
MAX_RUNS = 100_000
MAX_WORKERS = 1024
MAX_SEED = 2**63 - 1


def run_campaign(
    out: Path | str,
    *,
    runs: int | None = None,
    seed: int = 0,
    quick: bool = False,
    kinds: Sequence[str | type[Injector]] = (),
    checkers: Sequence[str | type[Checker]] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], object] = lambda share: None,
) -> Campaign:
    """Make the runs that `out` does not hold yet, and return all that it then holds.

    `runs` is 500 by default, or with `quick` just enough short ones to try every kind of fault. `kinds` narrows the
    campaign to those given, and `checkers` adds to the built-in ones. The runs are shared among `workers` processes,
    by default one for each core, or sent to the dask.distributed `scheduler`.
    """
    plan = make_plan(seed, quick, kinds, checkers)
    runs = _within("runs", runs, 1, MAX_RUNS) or (plan.runs_to_cover if quick else DEFAULT_RUNS)
    workers = _within("workers", workers, 1, MAX_WORKERS) or _cores()
    header = header_of(plan)
    with open_campaign(Path(out), header) as folder:
        missing = [number for number in range(runs) if number not in folder.runs]
        progress(1 - len(missing) / runs)
        with closing(_make_runs(header, missing, workers, scheduler)) as made:
            for count, run in enumerate(made, 1):
                folder.add(run)
                progress(1 - (len(missing) - count) / runs)
        return folder.finish()


def make_plan(
    seed: int, quick: bool, kinds: Sequence[str | type[Injector]], checkers: Sequence[str | type[Checker]]
) -> Plan:
    _within("seed", seed, 0, MAX_SEED)
    plan = Plan(seed, quick, _names(kinds), _names(checkers))
    try:
        for name in plan.kinds:
            find_kind(name)
        checkers_of(plan)
    except SettingError as error:
        raise InputError(str(error)) from None
    return plan


def _make_runs(header: Header, numbers: list[int], workers: int, scheduler: str | None) -> Generator[Run, None, None]:
    if not numbers:
        return
    if scheduler is not None:
        yield from on_cluster(header, numbers, scheduler)
    elif workers > 1:
        yield from in_processes(header.plan, numbers, workers)
    else:
        yield from (make_run(header.plan, number) for number in numbers)


def _names(given: Sequence[str | type]) -> tuple[str, ...]:
    given = [given] if isinstance(given, str | type) else given
    names = (each if isinstance(each, str) else f"{each.__module__}:{each.__qualname__}" for each in given)
    return tuple(dict.fromkeys(names))


def _within(name: str, value: int | None, low: int, high: int) -> int | None:
    if value is not None and not (isinstance(value, int) and low <= value <= high):
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value}")
    return value


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
