"""Each failed or missing result opens its own claim and those above it, and no other."""

import pytest
from attrs import evolve

from safety_case.campaign.envelope import IDEAL, Envelope
from safety_case.campaign.results import Category, Outcome
from safety_case.evidence.pack.argument import argue, of_hazard
from safety_case.evidence.pack.evidence import Result, RunFolder, Status
from safety_case.exploration.explorer import Property
from testbed.faults import KINDS
from tests.safety_case.evidence.made_up import CASE, EXPLORED, clean_runs, evidence, run, search

ROLL_AWAY = CASE.against(CASE.hazard[-1])[0]
ABOVE_ROLL_AWAY = {"G0", "G1", "G1.3", "G1.3.3"}
FAILED, NOT_RUN = Result(Status.FAILED), Result(Status.NOT_RUN)


def opened(*arguments, **changes):
    return {claim.identity for claim in argue(evidence(*arguments, **changes)).walk() if claim.is_open}


def test_with_every_result_passed_no_claim_is_open():
    assert opened() == set()


@pytest.mark.parametrize("result", [FAILED, NOT_RUN])
def test_any_test_that_did_not_pass_opens_the_argument(result):
    assert opened(results={ROLL_AWAY.tests[0]: result}) == ABOVE_ROLL_AWAY
    assert opened(results={CASE.threat[1].tests[0]: result}) >= {"G2.4"}
    sound = evidence()
    assert all(argue(evolve(sound, tests=sound.tests | {test: result})).is_open for test in CASE.tests)


def test_a_further_test_and_scram_count_only_against_a_claim():
    assert opened(results={ROLL_AWAY.further[0]: FAILED}) == ABOVE_ROLL_AWAY
    assert opened(scram=FAILED) == {"G0", "G4", "G4.1"}
    assert opened(results={ROLL_AWAY.further[0]: NOT_RUN}, scram=NOT_RUN) == set()


def test_code_that_is_gone_opens_its_hazards():
    assert opened(missing_code={ROLL_AWAY.code[0]}) == ABOVE_ROLL_AWAY


def test_a_hazardous_single_fault_opens_its_hazard_too():
    runs = [*clean_runs(), run("result_standstill", hazard="standstill")]
    assert opened(runs) == {"G0", "G1", "G1.1", "G1.1.3", "G2", "G2.1"}


def test_a_hazardous_common_cause_must_be_a_listed_risk():
    assert opened([*clean_runs(), run("result_speed", "ab", hazard="speed_bounds")]) == set()
    assert opened([*clean_runs(), run("disk_full", "ab", hazard="a checker of one's own")]) == {"G0", "G2", "G2.2"}


def test_a_kind_that_was_left_out_or_took_no_effect_is_a_missing_result():
    first, *others = clean_runs()
    assert opened(others) == opened([evolve(first, outcome=Outcome.NO_EFFECT), *others]) == {"G0", "G2", "G2.3"}


def test_no_runs_are_no_evidence():
    assert opened(list(map(run, KINDS))) == {"G0", "G2", "G2.2"}
    assert opened([]) == opened(campaign_is_current=False) >= {"G2.1", "G2.2", "G2.3", "G4.1"}
    assert opened(campaign_is_current=False, search_is_current=False) >= {"G1.1.1", "G2.5"}


def test_a_broken_invariant_and_a_damaged_journal_open_their_claims():
    explored = evolve(EXPLORED[0], properties=(*EXPLORED[0].properties, Property("It breaks.", "a; b")))
    assert opened(explorations=(explored,)) == opened(explorations=()) | {"G3.1"} == {"G0", "G3", "G3.1"}
    folder = RunFolder("run", "", "journals/1", None, ("journal-a.sqlite: is missing",), (), {}, ())
    assert opened(run_folders=(folder,)) == {"G0", "G4", "G4.2"}


def test_a_hazard_cites_only_the_runs_that_could_have_shown_it():
    def notes(hazard, runs):
        return [each.result.note for each in of_hazard(evidence(runs, search_is_current=False), hazard)[1:]]

    idle = [evolve(each, exercised=()) for each in clean_runs()]
    tested = evolve(
        run("board_crash"), exercised=("danger_point", "speed_bounds"), envelope=Envelope(equipment=(IDEAL,))
    )
    (signal,) = (each for each in CASE.hazard if "danger_point" in each.checkers)
    assert notes(signal, [*idle, tested, tested]) == [
        "0 unlisted in 2 runs that could show it",
        "no run could have shown it",
    ]
    assert notes(CASE.hazard[0], [*idle, tested]) == ["no run could have shown it"]


def test_a_hazard_that_the_search_finds_opens_its_claims():
    assert opened(search=search(run("result_standstill", hazard="standstill"))) == {
        "G0",
        "G1",
        "G1.1",
        "G1.1.3",
        "G2",
        "G2.5",
    }


def test_a_hazard_before_any_fault_counts_with_the_single_faults():
    early = evolve(run("wheel_bias", hazard="standstill"), category=Category.NO_FAULT)
    assert opened([*clean_runs(), early]) & {"G2.1", "G2.2"} == {"G2.1"}


@pytest.mark.parametrize(
    ("tolerable", "is_open"), [({"H-1": 1e-4}, False), ({"H-1": 1e-9}, True), ({"H-8": 1.0}, True)]
)
def test_a_tolerable_rate_that_the_user_sets_is_a_claim(tolerable, is_open):
    sound = evidence().estimate
    strict = evolve(sound, rates=evolve(sound.rates, tolerable=tolerable))
    assert opened(estimate=strict) == ({"G0", "G4", "G4.2"} if is_open else set())
