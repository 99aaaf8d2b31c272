from itertools import permutations
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.brakes import RELAYS_OPEN, RELEASED, BrakeCommand
from models.cycle import BoardOutput
from models.interval import ZERO, Interval, around
from models.results import CHANNELS, ChannelResult, Health, Reason, State, Vote
from testbed.rigs.output_stage import OutputStage

SPEED, DISTANCE, POSITION = 20.0, 500.0, 1500.0
CHANNEL_SPEEDS = {"a": 19.9, "b": 20.05, "c": 20.1}


def voter(name, selected="b", state=State.NOMINAL, excluded=(), brakes=RELEASED, margin=0.3):
    speed = around(CHANNEL_SPEEDS[selected], margin)
    vote = Vote(state, dict(excluded), speed, ZERO, around(DISTANCE, 2), around(POSITION, 3), selected=selected)
    return BoardOutput(0.0, ChannelResult(Health.OK, around(CHANNEL_SPEEDS[name], margin)), vote, brakes)


def valueless(state, excluded=()):
    return BoardOutput(0.0, ChannelResult(Health.STARTING), Vote(state, dict(excluded)), BrakeCommand())


numbers = st.floats() | st.floats(19, 21) | st.floats(495, 505)
intervals = st.none() | st.builds(Interval, numbers, numbers, numbers) | st.builds(around, numbers, st.floats(0, 1e3))
wild_votes = st.builds(
    Vote,
    st.sampled_from(State),
    st.dictionaries(st.sampled_from(CHANNELS), st.sampled_from(Reason)),
    intervals,
    intervals | st.just(ZERO),
    intervals | st.just(around(DISTANCE + 1, 0.1)),
    intervals,
    st.booleans(),
    st.booleans(),
    st.sampled_from([*CHANNELS, "", "x"]),
)
wild_brakes = st.builds(BrakeCommand, *[st.booleans()] * 4, st.integers(-5, 5))


@pytest.mark.parametrize("faulty", CHANNELS)
@given(vote=st.none() | wild_votes, brakes=wild_brakes, demanded=st.sampled_from([RELEASED, BrakeCommand(level=1)]))
def test_one_wild_or_missing_voter_changes_nothing_that_matters(faulty, vote, brakes, demanded):
    outputs = {name: voter(name, brakes=demanded) for name in CHANNELS}
    outputs[faulty] = outputs[faulty]._replace(vote=vote, brakes=brakes)
    if vote is None:
        del outputs[faulty]
    voted, relays = OutputStage().step(outputs)
    assert relays == demanded
    assert (voted.state, voted.excluded, voted.standstill, voted.slip) == (State.NOMINAL, {}, False, False)
    assert voted.speed.contains(SPEED) and voted.distance.contains(DISTANCE) and voted.position.contains(POSITION)
    assert (voted.selected, voted.speed.value) == ("b", CHANNEL_SPEEDS["b"])


@pytest.mark.parametrize("order", list(permutations(CHANNELS)))
def test_a_voter_cannot_pass_its_own_number_off_as_a_channels(order):
    outputs = {"a": voter("a", "a"), "b": voter("b", "b"), "c": voter("c", "c")}
    outputs["c"] = outputs["c"]._replace(vote=outputs["c"].vote._replace(speed=around(20.0, 0.3)))
    voted, _ = OutputStage().step({name: outputs[name] for name in order})
    assert voted.speed.value == CHANNEL_SPEEDS[voted.selected]


def test_a_cut_link_degrades_and_blames_neither_end():
    voted, relays = OutputStage().step(
        {
            "a": voter("a", "a", State.DEGRADED, {"b": Reason.SILENT}),
            "b": voter("b", "c", State.DEGRADED, {"a": Reason.SILENT}),
            "c": voter("c", "b"),
        }
    )
    assert (voted.state, voted.excluded, relays) == (State.DEGRADED, {}, RELEASED)


def test_two_voters_give_the_hull_of_their_bounds():
    voted, _ = OutputStage().step({"a": voter("a", "a"), "c": voter("c", "c")})
    assert (voted.speed.low, voted.speed.high) == pytest.approx((19.6, 20.4))


def test_one_survivor_is_not_believed():
    stage = OutputStage()
    stage.step({name: voter(name) for name in CHANNELS})
    silent = {"b": Reason.SILENT, "c": Reason.SILENT}
    assert stage.step({"a": voter("a", excluded=silent)}) == (Vote(State.SAFE, silent), RELAYS_OPEN)


def test_the_brakes_follow_the_relays_even_when_the_voters_disagree():
    stage = OutputStage()
    stage.step({name: voter(name) for name in CHANNELS})
    voted, relays = stage.step({"a": voter("a", "a", margin=0.01), "c": voter("c", "c", margin=0.01)})
    assert (voted.state, voted.speed, relays) == (State.SAFE, None, RELEASED)


def test_boards_that_start_a_few_cycles_apart_show_no_blame_and_no_safe():
    stage, waiting = OutputStage(), valueless(State.STARTING, {"c": Reason.SILENT})
    steps = [
        {"a": waiting},
        {"a": waiting, "b": waiting},
        {"a": voter("a"), "b": waiting, "c": valueless(State.STARTING)},
        *(
            {name: voter(name, state=State.DEGRADED, excluded={"c": reason}) for name in CHANNELS}
            for reason in (Reason.STARTING, Reason.PROBATION)
        ),
    ]
    votes = [stage.step(outputs)[0] for outputs in steps]
    assert [vote.state for vote in votes] == [State.STARTING] * 3 + [State.DEGRADED] * 2
    assert not any(vote.excluded for vote in votes)


def test_a_board_that_restarts_stays_listed_until_it_counts_again():
    stage = OutputStage()
    for reason in (Reason.SILENT, Reason.STARTING, Reason.PROBATION):
        voted, _ = stage.step({name: voter(name, state=State.DEGRADED, excluded={"c": reason}) for name in "ab"})
        assert voted.excluded == {"c": reason}
    assert stage.step({name: voter(name) for name in CHANNELS})[0].excluded == {}


def test_two_voters_that_give_up_end_the_start():
    assert OutputStage().step({name: valueless(State.SAFE) for name in "ab"})[0].state is State.SAFE


@given(vote=wild_votes.map(lambda vote: vote._replace(excluded={})) | st.just(voter("a").vote))
def test_the_short_cut_for_equal_votes_changes_nothing(vote):
    outputs = {name: voter(name)._replace(vote=vote) for name in CHANNELS}
    with patch("testbed.rigs.output_stage._is_unanimous", return_value=False):
        the_long_way = OutputStage().step(outputs)
    assert OutputStage().step(outputs) == the_long_way
