import numpy as np
import pytest

from channels.locator import Locator
from channels.odometer_monitor import OdometerMonitor
from models.config import Config
from models.config.vehicle import Survey
from models.events import EventLog
from models.interval import ZERO, Interval, around
from models.samples import BaliseSample
from tests.channels.ride import Ride, Trip


class Line:
    """A locator at 1000 m, give or take 1, on a line with a balise every 100 m."""

    def __init__(self, position=1000.0):
        self._log = EventLog()
        self.locator = Locator(Survey(balises=tuple((at * 100.0, at) for at in range(5, 15))), self._log)
        if position:
            self.locator.locate(around(position, 1), 1)

    def run(self, metres):
        for _ in range(abs(metres)):
            self.locator.add(around(np.sign(metres), 0.05))
            if self.position:
                self.locator.look_for_missed(self.position)

    def read(self, identity, location=None, accuracy=1.0, virtual=False, direction=1):
        balise = BaliseSample(0.0, identity, location or identity * 100, accuracy, virtual)
        return self.locator.pass_balise(balise, ZERO, direction)

    @property
    def position(self):
        return self.locator.position(ZERO)

    def events(self):
        return [(event.kind, event.details.get("identity")) for event in self._log.drain(0.0)]


@pytest.mark.parametrize(("metres", "identity"), [(100, 11), (-100, 9)])
def test_a_balise_resets_the_interval_in_either_direction(metres, identity):
    line = Line()
    line.run(metres)
    assert line.position.half_width == pytest.approx(6)
    line.read(identity)
    assert line.position == around(identity * 100, 1)


def test_a_vague_virtual_balise_never_widens_the_interval():
    line = Line()
    line.run(100)
    line.read(11, accuracy=20, virtual=True)
    assert line.position.half_width == pytest.approx(6)


@pytest.mark.parametrize(("metres", "kind"), [(94, "balise"), (93, "balise_rejected")])
def test_a_balise_counts_only_inside_its_window(metres, kind):
    line = Line()
    line.run(metres)
    line.read(11)
    assert line.events() == [(kind, 11)]
    assert line.position.contains(1000 + metres) == (kind == "balise_rejected")


@pytest.mark.parametrize(("direction", "kind"), [(1, "balise_rejected"), (0, "balise_rejected"), (-1, "balise")])
def test_a_balise_counts_a_second_time_only_after_a_reversal(direction, kind):
    line = Line()
    line.read(10)
    line.run(2)
    line.read(10, direction=direction)
    assert line.events() == [("balise", 10), (kind, 10)]
    assert line.position.contains(1002) == (kind == "balise_rejected")


@pytest.mark.parametrize(("virtual", "kind"), [(False, "balise_rejected"), (True, "balise")])
def test_a_balise_of_another_track_is_rejected_even_inside_the_window(virtual, kind):
    line = Line()
    line.run(100)
    line.read(77, location=1096.0, virtual=virtual)
    assert line.events() == [(kind, 77)]
    assert line.position.contains(1100) != virtual


def test_two_balises_outside_their_windows_lose_the_position():
    line = Line()
    for identity in (11, 12):
        line.run(60)
        line.read(identity)
    assert line.position is None


def test_a_missed_balise_is_reported_and_the_position_stays():
    line = Line(1050.0)
    line.run(150)
    line.read(12)
    line.run(50)
    assert line.events() == [("balise_missed", 11), ("balise", 12)]
    assert line.position.contains(1250)


@pytest.mark.parametrize(("second", "orientation"), [(11, 1), (9, -1)])
def test_two_balises_give_the_position_and_the_orientation(second, orientation):
    line = Line(None)
    line.read(10)
    line.run(100)
    assert line.position is None
    line.read(second)
    line.run(10)
    assert line.position.value == pytest.approx(second * 100 + 10 * orientation)


def test_a_leg_is_surveyed_only_if_it_joins_two_balises():
    line = Line()
    line.read(10)
    line.locator.add(around(100, 2))
    assert line.read(11) == around(100, 2)
    line.locator.add(around(100, 2))
    assert line.read(12, location=1290.0) is None
    line.locator.add(around(100, 2))
    assert line.read(13) is None


@pytest.mark.parametrize(("share", "accuracy"), [(0.049, "good"), (0.051, "impaired"), (0.31, "failed")])
def test_odometer_monitoring_judges_each_side_over_five_kilometres(share, accuracy):
    monitor = OdometerMonitor(EventLog())
    verdicts = [monitor.step(Interval(metres, metres, metres * (1 + share))) for metres in range(0, 20_000, 50)]
    assert verdicts[-1] == accuracy


def test_balises_hold_the_position_of_a_moving_train():
    ride = Ride((3, 0), (10, 1), (25, 0))
    passings = {identity: np.interp(identity * 100, ride.s, ride.t) for identity in (1, 2)}

    def edit(name, t, inputs):
        read = [BaliseSample(at, each, 500.0 + each * 100, 0.5) for each, at in passings.items() if t - 0.05 < at <= t]
        return inputs._replace(balises=read)

    trip = Trip(ride, Config(survey=Survey(start_position=500.0, balise_latency=0.0)), edit=edit)
    assert all(moment.vote.position.contains(500 + moment.s) for moment in trip.between(2))
    assert (
        trip.at(passings[2] + 0.1).vote.position.half_width < 0.7 < trip.at(passings[2] - 0.1).vote.position.half_width
    )
    assert not trip.misses()
