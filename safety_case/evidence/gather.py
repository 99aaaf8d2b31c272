"""Runs the tests, the explorations, the campaign and the search, and checks what the user gave."""

import shutil
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from attrs import frozen

from hw_adapters.files import toml
from models.errors import InputError
from safety_case.campaign.campaign import Campaign
from safety_case.campaign.folder import HEADER, SUMMARY, TABLE, load_campaign
from safety_case.campaign.ledger import RUNS
from safety_case.campaign.plan import Plan
from safety_case.campaign.runner import make_plan, run_campaign
from safety_case.campaign.software import ROOT, header_of
from safety_case.case import load_case
from safety_case.case.traces import dangling
from safety_case.evidence import journals, scram, traced_tests
from safety_case.evidence.pack.evidence import Evidence, Result, Status
from safety_case.evidence.provenance import find_checkout, provenance
from safety_case.exploration import explorations
from safety_case.reliability.estimate import estimate
from safety_case.reliability.open_psa import as_open_psa
from safety_case.reliability.rates import DEFAULT_RATES, Rates
from safety_case.search import runner as searching
from safety_case.search.folder import load_search
from safety_case.search.power import measured_power
from safety_case.search.results import Search
from testbed.run_folder.manifest import MANIFEST, sealed_files

SEARCH_RUNS, QUICK_SEARCH_RUNS = 500, 20
CAMPAIGN, SEARCH, JOURNALS, FAULT_TREE = "campaign", "search", "journals", "fault-tree.xml"

Stage = Callable[[str], AbstractContextManager[Callable[[float], None]]]  # takes a title, and then the share done


@frozen
class Request:
    quick: bool = False
    runs: int | None = None
    seed: int = 0
    campaign: Path | None = None  # one that was made before
    run_folders: tuple[Path, ...] = ()
    rates: Path | None = None
    tests: Path | None = None
    search: Path | None = None  # one that was made before


def gather(request: Request, pack: Path, begin: Stage) -> Evidence:
    """Writes the runs, the journals and the fault tree into `pack`. Bad input is refused before the long work."""
    stated, checkout = load_case(), find_checkout(request.tests)
    plan = make_plan(request.seed, request.quick, kinds=(), checkers=())
    rates = toml.load(request.rates or DEFAULT_RATES, Rates)
    about = provenance(checkout, request.quick)
    folders = tuple(journals.take_in(each, pack, f"{JOURNALS}/{at}") for at, each in enumerate(request.run_folders, 1))
    given = request.campaign and _copied(request.campaign, pack / CAMPAIGN)
    given_search = request.search and _copied_search(request.search, pack / SEARCH)

    further = [] if request.quick else stated.further_tests
    with traced_tests.running(checkout, stated.tests + further) as results:
        with begin(f"Exploring the state machines{', and running the traced tests' if checkout else ''}"):
            explored = tuple(explorations(request.quick))
        if further:
            results()  # some of those keep real time, which a campaign on every core would upset
        campaign = given or _new_campaign(plan, request.runs, pack / CAMPAIGN, begin)
        search = given_search or _new_search(request, pack / SEARCH, begin)
        tests = dict.fromkeys(stated.further_tests, Result(Status.NOT_RUN, "only a full pack runs it")) | results()

    figures = estimate(rates, campaign)
    (pack / FAULT_TREE).write_bytes(as_open_psa(figures.tree, rates.proof_test_interval))
    return Evidence(
        case=stated,
        provenance=about,
        tests=tests,
        missing_code=frozenset(dangling(ROOT, stated.code)),
        campaign=campaign,
        campaign_is_current=_is_current(campaign.header, lambda: header_of(campaign.header.plan)),
        estimate=figures,
        scram=scram.cross_check(pack / FAULT_TREE, figures.probability),
        explorations=explored,
        run_folders=folders,
        search=search,
        search_is_current=_is_current(search.header, lambda: _search_header(search)),
        power=measured_power(),
    )


def _is_current(stored: object, today: Callable[[], object]) -> bool:
    try:
        return stored == today()
    except (InputError, OSError):  # a user's file that it rests on has gone
        return False


def _search_header(search: Search) -> object:
    return searching.header_of(search.header.seed, search.header.only, search.header.checkers)


def _copied_search(source: Path, target: Path) -> Search:
    search, names = load_search(source), sealed_files(source)
    if not names:
        raise InputError(f"{source}: holds a search that has not finished; `tercet search` resumes it")
    contents = {name: (source / name).read_bytes() for name in (*names, MANIFEST)}
    shutil.rmtree(target, ignore_errors=True)
    for name, data in contents.items():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(data)
    return search


def _new_search(request: Request, folder: Path, begin: Stage) -> Search:
    """By runs and not by minutes, so that the pack is the same on any machine."""
    if not _is_current(searching.header_of(request.seed, "", ()), lambda: load_search(folder).header):
        shutil.rmtree(folder, ignore_errors=True)
    runs = min(QUICK_SEARCH_RUNS if request.quick else SEARCH_RUNS, request.runs or SEARCH_RUNS)
    with begin("Searching for hazards") as show:
        return searching.run_search(folder, runs=runs, seed=request.seed, progress=lambda share, *_: show(share))


def _copied(source: Path, target: Path) -> Campaign:
    campaign = load_campaign(source)
    names = HEADER, RUNS, TABLE, SUMMARY, MANIFEST
    if not all((source / name).is_file() for name in names):
        raise InputError(f"{source}: holds a campaign that has not finished; `tercet campaign` resumes it")
    contents = {name: (source / name).read_bytes() for name in names}
    target.mkdir(exist_ok=True)
    for name, data in contents.items():
        (target / name).write_bytes(data)
    return campaign


def _new_campaign(plan: Plan, runs: int | None, folder: Path, begin: Stage) -> Campaign:
    if not _is_current(header_of(plan), lambda: load_campaign(folder).header):
        shutil.rmtree(folder, ignore_errors=True)
    with begin("Injecting faults") as show:
        return run_campaign(folder, runs=runs, seed=plan.seed, quick=plan.quick, progress=show)
