import pytest

from models.brakes import RELEASED, Cab
from models.supervision import Cause
from tests.voter.supervision.bench import LINE, Bench, configured, voted


@pytest.mark.parametrize(
    ("cab", "speed", "authority", "cause"),
    [
        (Cab(direction=1), -1.0, None, Cause.ROLL_AWAY),
        (Cab(direction=-1), 1.0, None, Cause.ROLL_AWAY),
        (Cab(direction=0), 1.0, LINE, Cause.ROLL_AWAY),
        (Cab(direction=0), -1.0, LINE, Cause.ROLL_AWAY),
        (Cab(direction=-1), -1.0, LINE, Cause.WRONG_DIRECTION),
        (Cab(standby=True), 1.0, LINE, Cause.STANDSTILL),
        (None, 1.0, LINE, Cause.STANDSTILL),
    ],
)
def test_two_metres_of_forbidden_movement_brake_until_standstill_and_acknowledgement(cab, speed, authority, cause):
    bench = Bench(authority=authority)
    assert bench.step(voted(speed), 1.95, cab=cab) == RELEASED
    assert bench.step(voted(speed), 0.1, cab=cab).emergency
    assert bench.shown.cause == cause
    moved = bench.told("intervention")[0]["forbidden_movement"]
    assert moved["forward" if speed > 0 else "backward"] > moved["tolerance"] == 2
    assert bench.acknowledge(voted(speed)).emergency
    assert bench.step(voted(0.0), 5).emergency
    assert bench.acknowledge(voted(0.0)) == RELEASED
    assert bench.told("intervention")[0]["cab"]["direction"] == (cab.direction if cab else 0)
    assert bench.told("brake_release")[0]["rule"] == "acknowledged"
    assert bench.step(voted(speed), 1.9, cab=cab) == RELEASED


def test_reversing_is_free_without_an_authority():
    assert Bench(authority=None).step(voted(-2.0), 10, cab=Cab(direction=-1)) == RELEASED


def test_moving_without_an_authority_can_be_forbidden():
    bench = Bench(configured(speed_without_authority=0.0), authority=None)
    assert (bench.command.emergency, bench.shown.cause) == (True, Cause.STANDBY)
    assert bench.told("staff_responsible") == [{"accepted": False, "mode": "standby", "standstill": True}]


def test_only_a_fresh_press_of_its_own_button_at_standstill_gives_staff_responsible():
    bench = Bench(authority=None, cab=None)
    assert bench.step(voted(0.0), 1, cab=Cab(staff_responsible=True)).emergency  # stuck since power-on
    bench.step(voted(0.0), cab=None)
    assert bench.step(voted(0.0), cab=Cab(staff_responsible=True)).emergency
    assert bench.acknowledge(voted(0.0)).emergency
    assert bench.take_responsibility(voted(1.0)).emergency
    assert bench.take_responsibility(voted(0.0)) == RELEASED
    assert bench.step(voted(0.0), cab=Cab(standby=True)).emergency


def test_the_furthest_that_the_train_may_have_rolled_counts():
    assert Bench().step(voted(-0.5, speed_doubt=0.5), 2.1).emergency


def test_short_rolls_add_up_across_stops():
    bench = Bench()
    bench.step(voted(-1.0), 1.5)
    bench.step(voted(0.0), 10)
    assert bench.step(voted(-1.0), 0.6).emergency


def test_rocking_to_and_fro_does_not_add_up():
    bench = Bench()
    for speed in (1.0, -1.0) * 5:
        assert bench.step(voted(speed), 1, cab=Cab(direction=0)) == RELEASED


def test_wide_bounds_at_rest_are_no_movement():
    resting = voted(0.0, speed_doubt=0.3)._replace(standstill=False)
    assert Bench().step(resting, 60, cab=Cab(standby=True)) == RELEASED


def test_a_vehicle_that_points_down_the_line_cannot_drive_off_its_authority():
    bench = Bench()
    bench.step(voted(1.0, 1000.0, position_doubt=1))
    assert bench.step(voted(1.0, 996.5, position_doubt=1)) == RELEASED
    assert bench.step(voted(1.0, 995.5, position_doubt=1)).emergency
    assert bench.shown.cause == Cause.WRONG_DIRECTION


def test_a_stuck_button_acknowledges_nothing():
    bench, stuck = Bench(), Cab(acknowledge=True)
    bench.step(voted(-1.0), 3, cab=stuck)
    assert bench.step(voted(0.0), 5, cab=stuck).emergency
    assert bench.acknowledge(voted(0.0)) == RELEASED


def test_a_train_that_moves_in_standby_is_stopped_even_if_it_then_gets_an_authority():
    bench = Bench(configured(speed_without_authority=0.0), authority=None)
    bench.step(voted(1.0))
    assert bench.step(voted(1.0), 5, authority=LINE).emergency
    assert bench.step(voted(0.0)) == RELEASED
