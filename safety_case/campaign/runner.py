"""A whole campaign, from its options to its sealed folder."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from attrs import evolve

from models.errors import InputError
from safety_case.campaign.campaign import Campaign
from safety_case.campaign.folder import open_campaign
from safety_case.campaign.junit import as_junit
from safety_case.campaign.own_journey import OwnJourney
from safety_case.campaign.plan import Plan
from safety_case.campaign.pool import MAX_WORKERS, cores, open_pool, results
from safety_case.campaign.software import code_hash, header_of
from safety_case.campaign.trial import make_run
from safety_case.checkers.checks import CheckerLike, names_of
from testbed.fault import bound_to_this_process
from testbed.faults import KINDS, Injector, find_kind

DEFAULT_RUNS = 500
MAX_RUNS = 100_000
MAX_SEED = 2**63 - 1

PathLike = Path | str | None


def run_campaign(
    out: Path | str,
    *,
    runs: int | None = None,
    seed: int = 0,
    quick: bool = False,
    kinds: Sequence[str | type[Injector]] = (),
    checkers: Sequence[CheckerLike] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], object] = lambda share: None,
    scenario: PathLike = None,
    log: PathLike = None,
    config: PathLike = None,
    truth: PathLike = None,
    junit: PathLike = None,
) -> Campaign:
    """Make the runs that `out` does not hold yet, and return all that it then holds.

    `runs` is 500 by default, or with `quick` just enough short ones to try every kind of fault. `kinds` narrows the
    campaign to those given, and `checkers` adds to the built-in ones. The runs are shared among `workers` processes,
    by default one for each core, or sent to the dask.distributed `scheduler`. The journeys are drawn, unless there is
    a `scenario`, or a `log` with its `config` and its reference, `truth`.
    """
    plan = make_plan(seed, quick, kinds, checkers, scenario, log, config, truth)
    prepare_junit(junit)
    campaign = run_plan(Path(out), plan, runs, workers, scheduler, progress)
    write_junit(junit, campaign)
    return campaign


def make_plan(
    seed: int, quick: bool, kinds: Sequence[str | type[Injector]], checkers: Sequence[CheckerLike], *own: PathLike
) -> Plan:
    """`own` are the fields of an `OwnJourney`, which is run once to see what it has."""
    within("seed", seed, 0, MAX_SEED)
    plan = Plan(seed, quick, names_of(kinds), names_of(checkers))
    code_hash(plan.kinds, plan.checkers)
    if not any(own):
        return plan
    journey = OwnJourney(*(str(each or "") for each in own))
    baseline = journey.baseline()
    lacks = {name: lack for name in plan.kinds or KINDS if (lack := journey.lack(baseline, find_kind(name)))}
    for name in lacks if plan.kinds else ():
        raise InputError(f"{name} needs {lacks[name]}, which {journey.scenario or journey.log} does not have")
    return evolve(plan, own=journey, left_out=tuple(lacks))


def run_plan(
    out: Path,
    plan: Plan,
    runs: int | None,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[float], object],
) -> Campaign:
    runs = within("runs", runs, 1, MAX_RUNS) or (plan.runs_to_cover if plan.quick else DEFAULT_RUNS)
    workers, header = how_many_workers(workers, (*plan.kinds, *plan.checkers)), header_of(plan)
    with open_campaign(out, header) as folder:
        missing = [number for number in range(runs) if number not in folder.runs]
        progress(1 - len(missing) / runs)
        jobs = (partial(make_run, plan, number) for number in missing)
        if missing:
            with open_pool(workers, scheduler, partial(header_of, plan)) as pool:
                for count, run in enumerate(results(pool, lambda: next(jobs, None)), 1):
                    folder.add(run)
                    progress(1 - (len(missing) - count) / runs)
        return folder.finish()


def how_many_workers(asked: int | None, classes: Sequence[str]) -> int:
    """By default one for each core, but only this process if no other can import the user's classes."""
    within("workers", asked, 1, MAX_WORKERS)
    cause = bound_to_this_process(classes)
    if cause and (asked or 1) > 1:
        raise InputError(cause)
    return asked or (1 if cause else cores())


def prepare_junit(path: PathLike) -> None:
    """A path that cannot be written must show before the runs are made."""
    if path is not None:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        if Path(path).is_dir():
            raise InputError(f"{path}: is a folder, and JUnit XML needs a file")


def write_junit(path: PathLike, campaign: Campaign) -> None:
    if path is not None:
        Path(path).write_bytes(as_junit(campaign))


def within(name: str, value: int | None, low: int, high: int) -> int | None:
    if value is not None and not (isinstance(value, int) and low <= value <= high):
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value}")
    return value
