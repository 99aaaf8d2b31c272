"""Results that no run or test gave, to build packs from quickly."""

from attrs import evolve

from safety_case.campaign.campaign import Campaign
from safety_case.campaign.envelope import Envelope
from safety_case.campaign.folder import open_campaign
from safety_case.campaign.plan import Plan
from safety_case.campaign.results import Category, FaultRecord, Outcome, Run
from safety_case.campaign.software import header_of
from safety_case.case import load_case
from safety_case.checkers import HAZARD_CHECKERS, Finding
from safety_case.evidence.pack.evidence import Evidence, Provenance, Result, Status
from safety_case.exploration.explorer import Exploration, Property
from safety_case.reliability.estimate import estimate
from safety_case.reliability.rates import Component, Rates
from safety_case.search import runner as searching
from safety_case.search.folder import open_search
from safety_case.search.power import Hunt, Power
from safety_case.search.results import Candidate, Search, Tried
from testbed.accuracy import Accuracy
from testbed.fault import Fault
from testbed.faults import KINDS

CASE = load_case()
PASSED = Result(Status.PASSED)
RATES = Rates((Component("Inertial unit", 1e-5, ("imu_*",)), Component("Relay", 1e-7)))
EXPLORED = (Exploration("Voter", "All of it.", 12, 48, (Property("It holds.", None),)),)
EXERCISED = tuple(each.name for each in HAZARD_CHECKERS)
ENVELOPE = Envelope(
    "metro",
    "reversing",
    20.0,
    2,
    True,
    8.0,
    0.09,
    30.0,
    250.0,
    ("industrial IMUs",),
    ((5, 12, False, 660),),
    ((10, 17, False, 660),),
)
POWER = Power(
    1,
    (
        Hunt("one", "It forgets", "c0ffee", "--seed 1", 7, 0.1, "danger_point"),
        Hunt("two", "It guesses", "c0ffee", "--seed 1", 90, 2.0),
    ),
)


def run(kind, target="a", *, after=0.25, hazard=None, outcome=None):
    """`after` is the detection time, and `hazard` the checker that found one."""
    outcome = outcome or (Outcome.HAZARDOUS if hazard else Outcome.MASKED if after is None else Outcome.DETECTED)
    seen = (None, None) if after is None else (10.0 + after, "exclusion")
    category = Category.SINGLE if len(target) < 2 else Category.COMMON_CAUSE
    faults = (FaultRecord(Fault(kind, target, 10.0), 10.0, *seen),)
    findings = (Finding(hazard, True, 12.0, "it went wrong"),) if hazard else ()
    before, later = Accuracy(200, 160, 120, 160, 1.6, 0.3), Accuracy(500, 500, 250, 400, 20.0, 0.5)
    return Run(
        0,
        category,
        outcome,
        "dry rail, industrial IMUs",
        36.0,
        1,
        faults,
        findings,
        before,
        later,
        exercised=EXERCISED,
        envelope=ENVELOPE,
    )


def clean_runs():
    return [*map(run, KINDS), run("board_crash", "ab", outcome=Outcome.SAFE_STOP)]


def campaign(runs):
    return Campaign(header_of(Plan()), tuple(evolve(each, number=number) for number, each in enumerate(runs)))


def write_campaign(folder, runs, **header):
    made = campaign(runs)
    with open_campaign(folder, evolve(made.header, **header)) as ledger:
        ledger.runs.update({each.number: each for each in made.runs})
        ledger.finish()
    return folder


def search(*runs):
    """With one sound run and one that a residual risk covers, and then these."""
    runs = (
        evolve(run("wheel_bias"), margins={"speed_bounds": 0.3}),
        run("supply_dip", "", hazard="distance_bounds"),
        *runs,
    )
    tried = (
        Tried(Candidate(number, number), evolve(each, number=number), 1.5, 6.0) for number, each in enumerate(runs)
    )
    return Search(searching.header_of(0, "", ()), tuple(tried))


def write_search(folder, *runs, **header):
    made = search(*runs)
    with open_search(folder, evolve(made.header, **header)) as ledger:
        ledger.tried.update(dict(enumerate(made.tried)))
        ledger.finish()
    return folder


def evidence(runs=None, results=(), **changes):
    made = campaign(clean_runs() if runs is None else runs)
    versions, lines = {"Python": "3.11"}, {"models": 1200, "voter": 34}
    about = Provenance("2026-01-02T03:04:05Z", True, "1.2.3", "c0ffee", False, "5" * 64, "6" * 64, versions, lines)
    tests = dict.fromkeys(CASE.further_tests, Result(Status.NOT_RUN)) | dict.fromkeys(CASE.tests, PASSED)
    whole = CASE, about, tests | dict(results), frozenset(), made, True, estimate(RATES, made), PASSED, EXPLORED, ()
    whole += search(), True, POWER
    return evolve(Evidence(*whole), **changes)
