import json
import math

import pytest
from attrs import evolve

from models.cold_movement import ColdMovement
from models.config import Config
from models.interval import Interval, around
from models.results import ChannelResult, Grip, Health
from tests.voter.panel import CYCLE_S, GOOD, TERM, WILD, Panel, result
from voter.diagnosis import Diagnosis
from voter.probation import CLEAN, Standing
from voter.screening import screen

STARTING = ChannelResult(Health.STARTING)

# Written out, not imported: a change to one of the voter's constants must fail a test.
PERSISTENCE_S = 2.0
LATE_START_S = 10.0
CLEAN_TERMS_TO_FORGET = 12
LASTING = round(PERSISTENCE_S / CYCLE_S) + 2


def test_the_states_follow_the_number_of_channels_that_count():
    panel = Panel(running=False)
    assert panel.step(a=STARTING, b=None).state == "starting"
    assert panel.step(a=STARTING).state == "degraded"
    assert panel.step().state == "nominal"
    assert panel.step(c=None).state == "degraded"
    assert panel.step(2, b=None, c=None).state == "safe"
    assert panel.cycles_until_nominal() == TERM
    assert [(each["previous"], each["state"]) for each in panel.details("state")] == [
        ("starting", "degraded"),
        ("degraded", "nominal"),
        ("nominal", "degraded"),
        ("degraded", "safe"),
        ("safe", "nominal"),
    ]


def test_a_change_of_state_is_journalled_with_who_is_out_and_how_many_are_needed():
    panel = Panel()
    panel.step(b=WILD)
    assert panel.details("state") == [
        {"state": "degraded", "previous": "nominal", "excluded": {"b": "speed"}, "needed": 2}
    ]


def test_acceleration_distance_and_position_are_voted_each_on_its_own():
    vote = Panel(running=False).step(
        a=result(distance=1001.0, acceleration=around(0.5, 1.0), position=around(104.0, 5.0)),
        b=result(distance=1002.0, acceleration=around(9.0, 1.0), position=around(100.0, 5.0)),
        c=result(distance=1007.0, acceleration=around(0.0, 1.0), position=around(101.0, 5.0)),
    )
    assert (vote.acceleration, vote.distance, vote.position) == (around(0.5, 1), around(1002, 10), around(101, 5))


@pytest.mark.parametrize("reporting", [STARTING, GOOD])
def test_cold_movement_is_voted_with_or_without_a_speed(reporting):
    moved = reporting._replace(cold_movement=ColdMovement.MOVED)
    panel = Panel(running=False)
    assert panel.step(a=moved, b=reporting, c=None).cold_movement is None
    assert panel.step(a=moved, b=moved, c=None).cold_movement is ColdMovement.MOVED


def test_a_channel_without_an_imu_makes_the_state_degraded():
    vote = Panel().step(b=result(inertial=False))
    assert (vote.state, vote.excluded) == ("degraded", {})


@pytest.mark.parametrize(
    ("faulty", "reason"),
    [
        (None, "silent"),
        (ChannelResult(Health.IMU_STUCK), "unhealthy"),
        (STARTING, "unhealthy"),
        (GOOD._replace(distance=None), "unhealthy"),
        (GOOD._replace(speed=None), "invalid"),
        (GOOD._replace(acceleration=None), "invalid"),
        (GOOD._replace(speed=Interval(21.0, 20.0, 19.0)), "invalid"),
        (WILD, "speed"),
        (result(distance=1100.0), "distance"),
        (result(position=around(500.0, 5.0)), "position"),
    ],
)
def test_every_exclusion_has_a_reason_and_is_journalled_once(faulty, reason):
    panel, placed = Panel(), result(position=around(100.0, 5.0))
    assert panel.step(3, a=placed, b=faulty, c=placed).excluded == {"b": reason}
    (exclusion,) = panel.details("exclusion")
    assert (exclusion["channel"], exclusion["reason"]) == ("b", reason)
    assert exclusion["results"]["a"]["speed"] == GOOD.speed
    panel.cycles_until_nominal()
    assert panel.details("readmission") == [{"channel": "b", "least_cycles_agreed": TERM}]


def test_the_evidence_is_what_each_channel_said():
    said = {
        "grip": Grip.WORKING,
        "speed": around(50.0, 1.0),
        "distance": around(1001.0, 2.0),
        "position": around(7000.0, 3.0),
        "wheel": around(49.0, 0.5),
        "effort": around(0.8, 0.1),
    }
    panel = Panel()
    panel.step(b=GOOD._replace(**said))
    assert panel.details("exclusion")[0]["results"]["b"] == said | {"health": "ok"}


def test_the_evidence_of_an_invalid_result_is_json():
    panel = Panel()
    panel.step(a=result(math.nan), b=ChannelResult(Health.IMU_SILENT))
    evidence = json.loads(json.dumps(panel.details("exclusion")[0]["results"], allow_nan=False))
    assert evidence["b"] == {"health": "imu_silent"}
    assert set(evidence) == {"b", "c"}


@pytest.mark.parametrize(
    ("field", "limit"),
    [("speed", 400), ("wheel", 400), ("acceleration", 1000), ("effort", 1000), ("distance", 1e12), ("position", 1e12)],
)
def test_a_number_at_its_limit_is_valid(field, limit):
    assert screen(GOOD._replace(**{field: around(0.0, limit)})) is None
    assert screen(GOOD._replace(**{field: around(0.0, limit * 1.001)})) == "invalid"


@pytest.mark.parametrize("field", ["speed", "wheel", "acceleration", "effort", "distance", "position"])
@pytest.mark.parametrize("interval", [Interval(0.0, 0.0, 0.1), Interval(-0.1, 0.0, 0.0), Interval(0.0, 0.0, 0.0)])
def test_a_value_on_its_own_bound_is_valid(field, interval):
    assert screen(GOOD._replace(**{field: interval})) is None


def test_boards_that_are_still_starting_are_not_journalled():
    panel = Panel(running=False)
    assert panel.step(3, a=STARTING, b=None, c=STARTING).excluded == dict.fromkeys("abc", "starting")
    assert panel.events == []


def test_a_board_that_starts_a_little_late_joins_without_probation():
    panel = Panel(running=False)
    assert panel.step(round(LATE_START_S / CYCLE_S), c=None).excluded == {"c": "starting"}
    assert panel.step().state == "nominal"
    assert not panel.details("readmission")


def test_a_board_that_never_starts_is_named():
    panel = Panel(running=False)
    assert panel.step(round(LATE_START_S / CYCLE_S) + 1, c=None).excluded == {"c": "silent"}


def test_a_channel_that_is_wrong_from_the_start_gets_no_grace():
    panel = Panel(running=False)
    assert panel.step(a=WILD).excluded == {"a": "speed"}
    assert panel.cycles_until_nominal() == TERM


def test_a_board_that_fails_its_self_test_is_named_at_once_while_another_starts():
    vote = Panel(running=False).step(a=STARTING, b=ChannelResult(Health.SELF_TEST_FAILED))
    assert vote.excluded == {"a": "starting", "b": "unhealthy"}


def test_a_wild_channel_delays_a_staggered_start_by_one_probation():
    panel = Panel(running=False)
    assert panel.step(3, b=STARTING, c=WILD).excluded == {"a": "speed", "b": "starting", "c": "speed"}
    assert panel.step(TERM, c=WILD).state == "starting"
    assert panel.step(c=WILD).excluded == {"c": "speed"}


def test_a_probation_shorter_than_a_cycle_lasts_one():
    usual = Config()
    panel = Panel(config=evolve(usual, odometry=evolve(usual.odometry, cycle=0.25, probation=0.1)))
    panel.step(a=WILD)
    assert panel.cycles_until_nominal() == 1


def test_each_offence_doubles_the_probation_up_to_a_limit_and_is_forgotten_in_time():
    panel = Panel()

    def probation():
        panel.step(3, a=WILD)
        return panel.cycles_until_nominal()

    assert [probation() // TERM for _ in range(6)] == [1, 2, 4, 8, 8, 8]
    panel.step(CLEAN_TERMS_TO_FORGET * TERM)
    assert probation() == TERM


def test_a_record_is_cleared_after_exactly_its_terms():
    standing = Standing(offences=2)
    for _ in range(CLEAN_TERMS_TO_FORGET * 3):
        standing = standing.after_agreement(3)
    assert standing.offences == 2
    assert standing.after_agreement(3) == CLEAN


def test_silence_is_no_offence():
    panel = Panel()
    for _ in range(3):
        panel.step(a=None)
        assert panel.cycles_until_nominal() == TERM


def test_a_channel_alone_serves_no_probation():
    panel = Panel()
    panel.step(a=WILD)
    panel.step(2 * TERM, b=None, c=None)
    assert panel.step().excluded == dict.fromkeys("abc", "probation")


def test_a_channel_serves_probation_beside_one_other():
    panel = Panel()
    panel.step(a=WILD)
    assert panel.step(TERM + 1, b=None).state == "degraded"


def test_standstill_takes_two_channels_and_slip_one():
    still, moving = result(0.0, standstill=True), result(0.1)
    panel = Panel(running=False)
    assert not panel.step(a=still, b=moving, c=moving).standstill
    assert panel.step(a=still, b=moving, c=still).standstill
    assert not panel.step(a=moving, b=moving, c=moving).slip
    assert panel.step(a=moving, b=result(0.1, slip=True), c=moving).slip


def wheel(speed, grip, effort=0.0):
    return result(wheel=around(speed, 0.2), grip=grip, effort=around(effort, 0.1))


@pytest.mark.parametrize(
    ("suspect", "others", "reason"),
    [
        (wheel(19, Grip.ROLLING), Grip.ROLLING, "wheel"),
        (wheel(19, Grip.UNKNOWN), Grip.ROLLING, "wheel"),  # the others see no effort that could make it slip
        (wheel(19, Grip.ROLLING), Grip.WORKING, None),  # its own word that nothing slips is not enough
        (wheel(0, Grip.APART), Grip.WORKING, "wheel"),
        (wheel(20, Grip.APART), Grip.ROLLING, "imu"),
        (wheel(20, Grip.APART), Grip.HOLDING, "imu"),
        (wheel(20, Grip.ROLLING, effort=0.5), Grip.ROLLING, "imu"),
        (wheel(15, Grip.UNKNOWN), Grip.WORKING, None),  # one axle slides
        (wheel(19, Grip.UNKNOWN), Grip.HOLDING, None),  # under the gate
        (wheel(20, Grip.APART), Grip.UNKNOWN, None),  # all axles slide
    ],
)
def test_a_faulty_sensor_is_named_once_it_lasts_and_slip_is_not(suspect, others, reason):
    panel, results = Panel(), {"a": wheel(20, others), "b": suspect, "c": wheel(20, others)}
    assert not panel.step(LASTING - 3, **results).excluded
    panel.step()
    assert not panel.step(LASTING - 3, **results).excluded
    assert panel.step(3, **results).excluded.get("b") == reason


def test_a_sign_from_the_first_cycle_counts_after_exactly_its_time():
    diagnosis = Diagnosis()
    results = {"a": wheel(20, Grip.ROLLING), "b": wheel(19, Grip.ROLLING), "c": wheel(20, Grip.ROLLING)}
    assert diagnosis.step(100.0, results) == {}
    assert diagnosis.step(100.0 + PERSISTENCE_S - 0.001, results) == {}
    assert diagnosis.step(100.0 + PERSISTENCE_S, results) == {"b": "wheel"}


def test_a_sensor_is_not_named_on_the_word_of_one_channel():
    vote = Panel().step(LASTING, a=wheel(20, Grip.ROLLING), b=wheel(0, Grip.APART), c=None)
    assert vote.excluded == {"c": "silent"}


def test_one_channel_that_claims_to_roll_cannot_have_a_sliding_wheel_blamed():
    vote = Panel().step(LASTING, a=wheel(20, Grip.WORKING), b=wheel(15, Grip.UNKNOWN), c=wheel(20, Grip.ROLLING))
    assert vote.excluded == {}


@pytest.mark.parametrize(("apart", "selected"), [(0.029, "b"), (0.031, "a")])
def test_the_selected_channel_stays_while_it_is_within_3_cm_per_second_of_the_middle(apart, selected):
    panel = Panel(running=False)
    assert panel.step(a=result(19.9), c=result(20.1)).selected == "b"
    assert panel.step(a=result(20.0 + apart), c=result(20.1)).selected == selected


def test_the_distance_rests_at_standstill_although_the_speed_s_value_is_not_zero():
    still = result(0.1, standstill=True)
    assert Panel(running=False).step(20, a=still, b=still, c=still).distance.value == 1000.0
