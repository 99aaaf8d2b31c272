"""No older authority returns through staff responsible or a restart, and no source is locked out for good."""

import pytest

from models.brakes import RELEASED
from models.supervision import Mode
from tests.voter.supervision.bench import voted
from tests.voter.supervision.trio import Trio

FULL, STAFF = [Mode.FULL_SUPERVISION] * 3, [Mode.STAFF_RESPONSIBLE] * 3
GARBLED, SHORTER, LONGER = {"limits": ()}, {"end": 100.0}, {"end": 4000.0, "danger_point": 4000.0}


class Line(Trio):
    """Authority 5 is in force, and its source has just gone quiet."""

    def __init__(self, source="radio"):
        super().__init__(identity=5, source=source)
        self.five, self.authority = self.authority, None

    def once(self, identity, **changes):
        self.in_transit.append(self.five._replace(identity=identity, **changes))
        self.run(5)

    def repeat(self, identity, **changes):
        self.authority = self.five._replace(identity=identity, **changes)
        self.run(5)

    def take_over(self):
        self.run(4)
        self.press("acknowledge")
        self.press("staff_responsible")

    def power_cycle(self, names):
        self.restart(names)
        for board in self.boards.values():
            board.located_from = 0.0
        self.run(6)


@pytest.mark.parametrize("names", ["", "a", "ab", "abc"])
@pytest.mark.parametrize(("identity", "changes"), [(6, GARBLED), (0, GARBLED), (3, SHORTER), (5, SHORTER)])
@pytest.mark.parametrize("refused_first", [True, False])
def test_after_a_refusal_only_a_newer_authority_counts(refused_first, identity, changes, names):
    line = Line()
    if not refused_first:
        line.take_over()
    line.once(identity, **changes)
    line.take_over()
    line.power_cycle(names)
    line.repeat(5)
    line.take_over()
    line.run(2)
    assert line.modes == STAFF
    line.repeat(6)
    assert line.modes == FULL


@pytest.mark.parametrize(("identity", "changes"), [(4, LONGER), (5, LONGER)])
def test_an_authority_that_had_only_timed_out_comes_back_but_no_other(identity, changes):
    line = Line()
    line.once(identity, **changes)
    line.take_over()
    line.once(identity, **changes)
    assert (line.modes, len(line.told("authority"))) == (STAFF, 1)
    line.repeat(5)
    assert line.modes == FULL


def test_a_delayed_message_from_before_the_refused_one_does_not_count():
    line = Line()
    line.once(7, **GARBLED)
    line.take_over()
    line.repeat(6, **LONGER)
    assert line.modes == STAFF


@pytest.mark.parametrize(("garbled", "identity"), [(None, 1), (None, 5), (30000, 6)])
@pytest.mark.parametrize("source", ["radio", "balise"])
def test_a_source_that_keeps_to_lower_identities_counts_again_on_the_driver_s_word(source, garbled, identity):
    line = Line(source)
    if garbled:
        line.once(garbled, **GARBLED)
    for _ in range(2):
        (line.repeat if source == "radio" else line.once)(identity, **SHORTER)
    assert line.modes == [Mode.STANDBY] * 3
    line.take_over()
    line.run(1)
    assert (line.modes, line.boards["a"].store.authority.in_force.end) == (FULL, 100.0)


@pytest.mark.parametrize("source", ["radio", "balise"])
def test_a_board_that_alone_refused_a_message_follows_the_others(source):
    line = Line(source)
    if source == "radio":
        line.take_over()
    line.boards["a"].protection._supervisor.keeper.receive(line.now, line.five._replace(identity=9, **GARBLED), voted())
    if source == "radio":
        line.repeat(6, **LONGER)
    line.run(10)
    assert (line.modes, line.boards["a"].brakes) == (FULL, RELEASED)


def test_an_authority_that_keeps_many_limits_of_the_one_before_survives_a_restart():
    line = Line("balise")
    first, second = ([(start + step, 25.0) for step in range(150)] for start in (-150.0, 0.0))
    line.once(6, limits=tuple(first))
    line.once(7, limits=tuple(second), **SHORTER)
    held = line.boards["a"].store.authority
    line.power_cycle("abc")
    assert (len(held.in_force.limits) > 250, line.boards["a"].store.authority) == (True, held)
