import json
import math

import pytest

from models.interval import Interval, around
from models.results import ChannelResult, Grip, Health
from tests.vote.panel import CYCLE_S, GOOD, TERM, WILD, Panel, result
from voter.diagnosis import PERSISTENCE_S
from voter.probation import CLEAN, CLEAN_TERMS_TO_FORGET, Standing
from voter.screening import MAX_ACCELERATION, MAX_DISTANCE, MAX_SPEED, screen
from voter.voter import LATE_START_S

STARTING = ChannelResult(Health.STARTING)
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
    assert [each["channel"] for each in panel.details("readmission")] == ["b"]


def test_the_evidence_of_an_invalid_result_is_json():
    panel = Panel()
    panel.step(a=result(math.nan), b=ChannelResult(Health.IMU_SILENT))
    evidence = json.loads(json.dumps(panel.details("exclusion")[0]["results"], allow_nan=False))
    assert evidence["b"] == {"health": "imu_silent"}
    assert set(evidence) == {"b", "c"}


@pytest.mark.parametrize(
    ("field", "limit"),
    [("speed", MAX_SPEED), ("wheel", MAX_SPEED), ("effort", MAX_ACCELERATION), ("position", MAX_DISTANCE)],
)
def test_a_number_at_its_limit_is_valid(field, limit):
    assert screen(GOOD._replace(**{field: around(0.0, limit)})) is None
    assert screen(GOOD._replace(**{field: around(0.0, limit * 1.001)})) == "invalid"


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
        (wheel(0, Grip.APART), Grip.WORKING, "wheel"),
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


def test_a_sensor_is_not_named_on_the_word_of_one_channel():
    vote = Panel().step(LASTING, a=wheel(20, Grip.ROLLING), b=wheel(0, Grip.APART), c=None)
    assert vote.excluded == {"c": "silent"}
