"""The strategy alone, on made-up results."""

from functools import partial
from random import Random

from attrs import evolve

from safety_case.campaign.results import Outcome
from safety_case.search.candidates import FIRST_RUNS, choices_of, drawn
from safety_case.search.results import Header, Tried
from safety_case.search.strategy import Strategy
from tests.safety_case.evidence.made_up import run

HEADER = Header(1, "", "", seed=4)


def searched(count, margin, workers=1, outcome=Outcome.MASKED, header=HEADER):
    """With several workers, results come back in a random order."""
    strategy, results, waiting, random = Strategy(header), {}, [], Random(workers)
    while len(results) < count:
        while len(waiting) < workers and strategy.number < count and (candidate := strategy.propose(results)):
            waiting.append(candidate)
        done = waiting.pop(random.randrange(len(waiting)))
        made = evolve(run("wheel_bias", outcome=outcome), number=done.number, margins={"speed_bounds": margin(done)})
        results[done.number] = Tried(done, made, 0.0)
    return [results[number].candidate for number in range(count)]


def corner(candidate, header=HEADER):
    """Small only where three choices are all small."""
    choices = choices_of(header, candidate)
    return sum(map(choices.unit, ("journey.seconds", "noise", "fault.0.start"))) / 3


def test_steering_comes_closer_than_sampling():
    """Over several seeds, since one search can be unlucky."""
    steered, sampled = [], []
    for header in (evolve(HEADER, seed=seed) for seed in range(1, 5)):
        margin = partial(corner, header=header)
        steered += map(margin, searched(250, margin, header=header))
        sampled += map(margin, searched(250, lambda candidate: 1.0, header=header))
    assert sum(each < 0.12 for each in steered) >= 4 * max(sum(each < 0.12 for each in sampled), 1)
    assert min(steered) < min(sampled)


def test_the_runs_are_the_same_on_any_number_of_workers():
    assert searched(60, corner) == searched(60, corner, workers=16)


def test_a_hazard_is_not_varied():
    assert all(each.parent is None for each in searched(30, lambda candidate: 0.0, outcome=Outcome.HAZARDOUS))


def test_no_fault_and_single_faults_come_first():
    runs = [drawn(HEADER, each).scenario.fault for each in searched(3 * FIRST_RUNS, lambda candidate: 1.0)]
    assert {len(faults) for faults in runs[:FIRST_RUNS]} == {0, 1}
    assert 2 in {len(faults) for faults in runs[FIRST_RUNS:]}
