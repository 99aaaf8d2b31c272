"""A whole search, from its options to its sealed folder."""

import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from attrs import evolve

from models.errors import InputError
from models.version import __version__
from safety_case.campaign.pool import Pool, open_pool, results
from safety_case.campaign.residual_risks import is_unlisted_hazard, risk_of
from safety_case.campaign.results import Run
from safety_case.campaign.runner import MAX_RUNS, MAX_SEED, how_many_workers, within
from safety_case.campaign.software import code_hash
from safety_case.checkers.checks import CheckerLike, names_of
from safety_case.search.candidates import drawn, try_candidate
from safety_case.search.estimators import file_hashes
from safety_case.search.folder import SearchFolder, open_search
from safety_case.search.results import FORMAT_VERSION, Header, Search, Tried
from safety_case.search.shrinking import last_hazard, shrunk
from safety_case.search.strategy import Strategy

DEFAULT_MINUTES = 10.0
MAX_MINUTES = 7 * 24 * 60.0
MOST_SCENARIOS = 50
_SHRINKING_SHARE, _LEAST_SHRINKING_S = 0.25, 20.0  # on top of the search's own time

Progress = Callable[[float, int, int], object]  # takes the share done, the runs made and the failures among them


def run_search(
    out: Path | str,
    *,
    minutes: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    only: str = "",
    first: bool = False,
    shrink: bool = True,
    checkers: Sequence[CheckerLike] = (),
    estimators: Path | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda share, runs, failures: None,
) -> Search:
    """Search until `out` holds that many `minutes` or `runs`, or with `first`, a hazard that is not listed."""
    within("seed", seed, 0, MAX_SEED)
    if only not in ("", "odometry", "protection"):
        raise InputError(f'only must be odometry or protection, not "{only}"')
    if minutes is None:
        minutes = MAX_MINUTES if runs else DEFAULT_MINUTES
    if not 0 < minutes <= MAX_MINUTES:
        raise InputError(f"minutes must be above 0 and at most {MAX_MINUTES:,.0f}, not {minutes:g}")
    runs, names = within("runs", runs, 1, MAX_RUNS) or MAX_RUNS, names_of(checkers)
    identify = partial(header_of, seed, only, names, str(estimators or ""))
    header, workers = identify(), how_many_workers(workers, names)
    with (
        open_search(Path(out), header) as folder,
        open_pool(workers, scheduler, identify) as pool,
    ):
        _hunt(folder, pool, 60 * minutes, runs, first, progress)
        allowed = max(_SHRINKING_SHARE * 60 * folder.search().minutes, _LEAST_SHRINKING_S) if shrink else 0.0
        _write_scenarios(folder, pool, allowed)
        return folder.finish()


def header_of(seed: int, only: str, checkers: tuple[str, ...], estimators: str = "") -> Header:
    files = file_hashes(estimators) if estimators else ()
    return Header(FORMAT_VERSION, __version__, code_hash((), checkers, files), seed, only, checkers, estimators)


def _hunt(folder: SearchFolder, pool: Pool, seconds: float, runs: int, first: bool, progress: Progress) -> None:
    strategy, earlier = Strategy(folder.header), folder.search()
    began, failures = time.monotonic() - 60 * earlier.minutes, len(earlier.failures)

    def next_job() -> Callable[[], Tried] | None:
        if (folder.tried and time.monotonic() - began >= seconds) or (first and failures):
            return None
        while strategy.number < runs and (candidate := strategy.propose(folder.tried)):
            if candidate.number not in folder.tried:
                return partial(try_candidate, folder.header, candidate)
        return None

    for tried in results(pool, next_job):
        clock = time.monotonic() - began
        folder.add(evolve(tried, clock=round(clock, 2)))
        failures += is_unlisted_hazard(tried.run)
        progress(min(max(clock / seconds, len(folder.tried) / runs), 1.0), len(folder.tried), failures)


def _write_scenarios(folder: SearchFolder, pool: Pool, seconds: float) -> None:
    """One for each sort of hazard. Those that fail the search share the time for shrinking."""
    search = folder.search()
    failures = [run for run in one_of_each_sort(search.failures)[:MOST_SCENARIOS] if not folder.has_scenario(run)]
    each = seconds * min(pool.size / max(len(failures), 1), 1)
    jobs = (
        partial(shrunk, drawn(folder.header, folder.tried[run.number].candidate), run, folder.header.checkers, each)
        for run in failures
    )
    for scenario, run in results(pool, lambda: next(jobs, None)):
        folder.add_scenario(scenario, run)
    for run in {risk: run for run in reversed(search.hazards) if (risk := risk_of(run))}.values():
        folder.add_scenario(drawn(folder.header, folder.tried[run.number].candidate).scenario, run)


def one_of_each_sort(runs: Iterable[Run]) -> list[Run]:
    """The first for each checker and kinds of fault, or without a fault for each service. Fewest faults first."""
    sorts: dict[tuple[str, ...], Run] = {}
    for run in runs:
        hazard = last_hazard(run)
        kinds = sorted(each.fault.kind for each in run.faults if each.had_effect_by(hazard.time))
        sorts.setdefault((hazard.checker, *(kinds or [run.envelope.service])), run)
    return sorted(sorts.values(), key=lambda run: (run.category.rank, run.number))
