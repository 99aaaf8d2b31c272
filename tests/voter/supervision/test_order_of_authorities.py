"""No older authority returns through staff responsible or a restart, and no source is locked out for good."""

import pytest

from models.brakes import RELEASED
from models.supervision import Mode
from tests.voter.supervision.bench import voted
from tests.voter.supervision.trio import Trio

FULL, STAFF = [Mode.FULL_SUPERVISION] * 3, [Mode.STAFF_RESPONSIBLE] * 3
GARBLED, SHORTER, LONGER = {"limits": ()}, {"end": 100.0}, {"end": 4000.0, "danger_point": 4000.0}
NEAR = {"end": 300.0, "danger_point": 350.0}
BEYOND_A_GAP = {"end": 600.0, "danger_point": 650.0, "limits": ((400.0, 25.0),), "gradients": ((400.0, 0.0),)}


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

    @property
    def identities(self):
        return [board.store.authority.received.identity for board in self.boards.values()]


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


@pytest.mark.parametrize("names", ["", "a", "ab", "abc"])
def test_no_restart_lets_an_authority_in_across_a_gap(names):
    line = Line()
    line.repeat(6, **NEAR)
    line.repeat(8, **BEYOND_A_GAP)
    line.power_cycle(names)
    line.press("acknowledge")
    line.drive(0.5, 5)
    assert (line.identities, line.position) == ([6] * 3, 0)


def test_a_balise_just_beyond_a_gap_brings_supervision_back():
    line = Line("balise")
    line.once(6, end=30.0, danger_point=50.0)
    line.power_cycle("abc")
    line.take_over()
    line.drive(0.3, 10)
    while line.position < 80:
        line.run(0.25)
    line.once(7, end=300.0, danger_point=350.0, limits=((70.0, 25.0),), gradients=((70.0, 0.0),))
    assert line.modes == FULL
    line.run(70)
    assert line.position < 350


@pytest.mark.parametrize("names", ["", "abc"])
def test_no_authority_builds_on_limits_that_a_refused_one_may_have_lowered(names):
    line = Line()
    line.repeat(5)
    line.repeat(6, limits=((-500.0, 25.0), (200.0, 5.0)), gradients=((-500.0, 0.0), (2500.0, -0.09)))
    line.repeat(7, end=4000.0, danger_point=4050.0, limits=((1000.0, 25.0),), gradients=((1000.0, 0.0),))
    line.power_cycle(names)
    line.press("acknowledge")
    line.drive(0.5, 5)
    assert (line.identities, line.position) == ([5] * 3, 0)


@pytest.mark.parametrize("names", ["", "abc"])
@pytest.mark.parametrize("identity", [7, 8])
def test_a_limit_under_the_rear_outlasts_staff_responsible(identity, names):
    line = Line()
    line.once(6, limits=((-500.0, 3.0), (-5.0, 25.0)))
    line.once(7, limits=((-5.0, 25.0),))
    line.take_over()
    line.power_cycle(names)
    line.repeat(identity, limits=((-5.0, 25.0),))
    assert (line.modes, line.boards["a"].shown.permitted) == (FULL, pytest.approx(2.9))


def test_a_dropped_authority_stays_dropped_after_a_restart():
    line = Line()
    line.once(6, end=10.0)
    line.take_over()
    line.power_cycle("a")
    line.drive(0.5, 12)
    assert (line.modes, line.position > 20) == (STAFF, True)


@pytest.mark.parametrize("meanwhile", ["nothing", "restart", "staff responsible"])
def test_a_refused_authority_bars_older_ones_though_it_was_not_stricter(meanwhile):
    line = Line()
    line.once(6, **NEAR)
    line.once(8, **BEYOND_A_GAP)
    if meanwhile == "restart":
        line.power_cycle("abc")
    if meanwhile == "staff responsible":
        line.take_over()
    line.once(6, **NEAR)
    line.once(7, **LONGER)
    assert line.identities == [6] * 3
    line.repeat(9)
    assert (line.identities, line.modes) == ([9] * 3, FULL)


def test_a_huge_identity_that_was_not_stricter_is_overcome_on_the_driver_s_word():
    line = Line()
    line.once(6, **NEAR)
    line.once(30000, **BEYOND_A_GAP)
    line.repeat(7)
    assert line.identities == [6] * 3
    line.take_over()
    line.repeat(8)
    assert (line.identities, line.modes) == ([8] * 3, FULL)


@pytest.mark.parametrize("stray", [GARBLED, {"limits": ((3500.0, 25.0),)}])
@pytest.mark.parametrize("changes", [SHORTER, LONGER])
def test_a_board_that_alone_heard_a_huge_identity_takes_the_next_balise_with_the_others(stray, changes):
    line = Line("balise")
    keeper = line.boards["a"].protection._supervisor.keeper
    keeper.receive(line.now, line.five._replace(identity=30000, **stray), voted())
    line.run(10)
    line.once(6, **changes)
    line.run(5)
    assert (line.identities, line.boards["a"].brakes, line.told("protection_fault")) == ([6] * 3, RELEASED, [])


def test_the_other_boards_vouch_for_no_message_that_they_are_about_to_replace():
    line = Line("balise")
    line.in_transit += [line.five._replace(identity=6, **SHORTER), line.five]
    line.run(10)
    assert line.identities == [6] * 3


@pytest.mark.parametrize("names", ["a", "ab", "abc"])
def test_no_restart_renews_the_radio_s_timeout(names):
    line = Line()
    line.in_transit.append(line.five)
    line.run(0.25)
    line.restart(names, seconds=2.5)
    for board in line.boards.values():
        board.located_from = 0.0
    line.run(3.25)
    for _ in range(20):
        assert all(board.brakes.emergency for board in line.boards.values())
        line.run(0.25)


@pytest.mark.parametrize("downtime", [0.25, 1.0, 2.0, 3.0])
def test_one_restarted_board_waits_for_the_slowest_radio_and_stops_no_train(downtime):
    line = Line()
    line.cab = line.cab._replace(lever=0.3)
    for cycle in range(100):
        line.in_transit += [line.five] * (cycle % 12 == 0)
        if cycle == 36:
            line.restart("a", downtime)
        line.run(0.25)
        assert line.relays == RELEASED
    assert (line.modes, line.boards["a"].brakes, line.told("protection_fault")) == (FULL, RELEASED, [])


@pytest.mark.parametrize("names", ["", "a", "abc"])
@pytest.mark.parametrize("late", [5, 6])
def test_no_late_copy_from_the_old_numbering_follows_the_new_one(late, names):
    line = Line("balise")
    line.once(6)
    for _ in range(2):
        line.once(1, **SHORTER)
    line.take_over()
    line.power_cycle(names)
    line.once(late)
    assert line.identities == [1] * 3
    line.once(2, **NEAR)
    line.once(late)
    assert line.identities == [2] * 3
    line.once(late, **LONGER)
    assert line.identities == [late] * 3


@pytest.mark.parametrize(("source", "wait_s"), [("radio", 0), ("balise", 120)])
def test_the_driver_vouches_for_no_message_of_long_ago(source, wait_s):
    line = Line(source)
    line.once(6, **GARBLED)
    for _ in range(2):
        line.once(4, **LONGER)
    line.run(wait_s)
    line.take_over()
    assert (line.identities, line.modes) == ([5] * 3, STAFF)


def test_a_stray_from_before_the_wrap_does_not_bar_the_identities_after_it():
    trio = Trio(identity=65535)
    trio.in_transit.append(trio.authority._replace(identity=30000, **SHORTER))
    trio.send(**LONGER)
    trio.run(1)
    assert trio.modes == FULL
