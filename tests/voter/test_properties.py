from itertools import permutations

from hypothesis import given, settings
from hypothesis import strategies as st

from models.cold_movement import ColdMovement
from models.interval import Interval
from models.results import CHANNELS, ChannelResult, Grip, Health
from tests.voter.panel import Panel

TRUTH = {"speed": 20.0, "acceleration": -0.5, "distance": 1000.0, "position": 7000.0, "wheel": 20.0, "effort": -0.4}


def containing(truth):
    margins = st.floats(0, 3)
    return st.builds(
        lambda below, above, share: Interval(
            truth - below, min(truth - below + share * (below + above), truth + above), truth + above
        ),
        margins,
        margins,
        st.floats(0, 1),
    )


def anything(truth):
    near = st.lists(st.floats(truth - 8, truth + 8), min_size=3, max_size=3).map(lambda ends: Interval(*sorted(ends)))
    return st.one_of(near, near, near, near, st.none(), st.builds(Interval, st.floats(), st.floats(), st.floats()))


healthy = st.builds(
    ChannelResult,
    st.just(Health.OK),
    standstill=st.just(False),
    grip=st.sampled_from([Grip.ROLLING, Grip.WORKING, Grip.UNKNOWN]),
    cold_movement=st.just(ColdMovement.MOVED),
    **{field: containing(truth) for field, truth in TRUTH.items()},
)
plausible = st.builds(
    lambda result, field, shift: result._replace(**{field: getattr(result, field).plus(Interval(shift, shift, shift))}),
    healthy,
    st.sampled_from(list(TRUTH)),
    st.floats(-8, 8),
)
wild = st.one_of(
    st.none(),
    plausible,
    st.builds(
        ChannelResult,
        st.just(Health.OK) | st.sampled_from(Health),
        standstill=st.booleans(),
        inertial=st.booleans(),
        grip=st.sampled_from(Grip),
        cold_movement=st.sampled_from(ColdMovement),
        **{field: anything(truth) for field, truth in TRUTH.items()},
    ),
)
spells = st.lists(st.tuples(wild, healthy, healthy, st.sampled_from([1, 45])), min_size=1, max_size=3)


@settings(max_examples=150)
@given(spells, st.permutations(CHANNELS))
def test_no_output_of_one_channel_moves_the_bounds_or_stops_the_service(spells, names):
    panel = Panel(running=False)
    for *results, cycles in spells:
        vote = panel.step(cycles, **dict(zip(names, results, strict=True)))
        assert vote.state in ("nominal", "degraded")
        assert set(vote.excluded) <= {names[0]}
        for field in ("speed", "acceleration", "distance", "position"):
            low, value, high = getattr(vote, field)
            assert low <= TRUTH[field] <= high
            assert low <= value <= high
        assert not vote.standstill
        assert vote.cold_movement is ColdMovement.MOVED
        assert vote.speed.value == results[names.index(vote.selected)].speed.value


@given(st.tuples(wild, wild | healthy, healthy))
def test_the_order_of_the_channels_does_not_matter(results):
    outcomes = set()
    for names in permutations(CHANNELS):
        vote = Panel(running=False).step(**dict(zip(names, results, strict=True)))
        outcomes.add(vote._replace(selected="", excluded=tuple(vote.excluded.get(name) for name in names)))
    assert len(outcomes) == 1
