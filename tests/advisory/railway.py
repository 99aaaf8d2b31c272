"""Small lines, and a trip on which a test plays the driver, the vote and the supervision."""

from collections import deque

from advisory.cab import cab_advice
from advisory.drive import SimulatedTrain
from advisory.files import EXAMPLE_TRAIN, read_train
from advisory.planning.section import Section
from advisory.settings import Advising
from models.interval import around
from models.results import State, Vote
from models.supervision import Status, Supervision
from models.track import Profile, Track
from models.units import KMH, PER_MILLE

UNIT = read_train(EXAMPLE_TRAIN)


def line(*stops, limits=((0, 100),), gradients=((0, 0),)):
    return Track("line", (0.0, *map(float, stops)), Profile.of(limits, KMH), Profile.of(gradients, PER_MILLE))


def vote(location, speed, margin=1.0):
    return Vote(State.NOMINAL, {}, speed=around(speed, 0.1), position=around(location, margin))


def permitted(speed):
    return Supervision(Status.NORMAL, speed, speed + 1, speed + 2, speed + 3)


class Trip:
    """Driven to the last stop by a driver who takes three cycles to react."""

    def __init__(self, track, *, driver=None, supervision=None, timetable=None, cycle=0.1, **settings):
        settings = Advising(**settings)
        self.adviser = cab_advice(track, UNIT, settings, timetable)
        self.train = train = SimulatedTrain(Section(track, UNIT, settings, (0.0, track.stops[-1]), (0.0, 0.0)))
        self.rows, self.notices = [], []
        seen, lever = deque([0.0] * 3), 0.0
        while not self.adviser.finished:
            assert train.time < 2000, "the train never arrives"
            limits = permitted(supervision(train)) if supervision else None
            advice = self.adviser.step(train.time, train.vote, limits, lever)
            self.rows.append((train.time, train.location, train.speed, advice, limits))
            self.notices += self.adviser.notices(train.time)
            seen.append(advice.lever)
            lever = seen.popleft()
            lever = driver(train, lever) if driver else lever
            train.step(self.adviser.command(lever), cycle)
        self.arrivals = self.adviser.summary()["arrivals"]

    def details(self, kind):
        return [notice.details for notice in self.notices if notice.kind == kind]

    @property
    def actions(self):
        """Each one once, for as long as it lasts."""
        shown = [advice.action.value for _, _, _, advice, _ in self.rows]
        return [action for action, before in zip(shown, [None, *shown], strict=False) if action != before]
