"""The table of modes in full, and three boards under a seeded state machine, since their states are too many."""

from functools import wraps
from itertools import product
from math import inf
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from models.authority import Authority
from models.brakes import RELEASED, BrakeCommand
from models.braking.steps import Steps
from models.decision import Part, ProtectionState
from models.events import EventLog
from models.interval import around
from models.stored import HeldAuthority
from models.supervision import Cause, Mode
from tests.docs.pages import ROOT
from tests.voter.supervision.bench import voted
from tests.voter.supervision.test_three_boards import REPORTS, SUBSETS
from tests.voter.supervision.trio import CONFIG, Trio
from voter.modes import TRANSITIONS, Facts, transition
from voter.supervision.authority import AuthorityKeeper

TIMEOUT_S = CONFIG.supervision.authority_timeout
INPUTS = ("authorities", "cab", "brake")


def test_no_facts_give_a_permission_without_its_ground():
    for mode, *flags, peers in product(Mode, *[(False, True)] * 6, (None, *Mode)):
        facts = Facts(*flags, peers)
        if facts.authorised and facts.passed_end:
            continue
        after = row.target if (row := transition(mode, facts)) else mode
        if after is Mode.FULL_SUPERVISION:
            assert facts.authorised
        if after is Mode.STAFF_RESPONSIBLE and mode is not after:
            assert mode is Mode.STANDBY
            assert facts.took_responsibility or peers is after
        if mode is Mode.TRIP and after is not mode:
            assert after is Mode.STANDBY
            assert facts.acknowledged or peers not in (None, Mode.TRIP)
        if facts.passed_end and mode in (Mode.FULL_SUPERVISION, Mode.STAFF_RESPONSIBLE):
            assert after is Mode.TRIP


def test_the_manual_prints_the_table_of_modes():
    rows = "".join(f"| `{row.source}` | `{row.target}` | {row.condition} |\n" for row in TRANSITIONS)
    assert rows in (ROOT / "docs" / "supervision.md").read_text(encoding="utf-8")


def any_lie(seed):
    """Of a board that is wrong in any way: always the same, or another in each cycle."""
    outer = Random(seed)
    flickers, fixed = outer.random() < 0.3, outer.random()

    def lie(decision):
        rng = outer if flickers else Random(fixed)
        state = ProtectionState(
            mode=rng.choice(list(Mode)),
            latched=tuple(rng.sample(list(Cause), rng.randint(0, 2))),
            authority=rng.choice((None, 1, decision.state.authority)),
            desk=rng.choice((None, 1, -1)),
            silent=tuple(rng.sample(list(Part), rng.randint(0, 1))),
            failed=tuple(rng.sample(list(Part), rng.randint(0, 1))),
        )
        brakes = rng.choice((RELEASED, RELEASED, BrakeCommand(), decision.brakes))._replace(level=rng.randint(0, 3))
        speed = rng.choice((decision.speed, decision.speed, None, around(rng.uniform(0, 30), 0.1)))
        return decision._replace(state=rng.choice((state, decision.state)), brakes=brakes, speed=speed)

    return lie


def then_the_driver_acts(event):
    """Left to chance, most journeys would stand braked from their first fault to their end, and show nothing."""

    @wraps(event)
    def both(self, buttons, lever, seconds, **arguments):
        event(self, **arguments)
        self.trio.run(0.25)
        for _ in range(2):
            self.trio.drive(lever, seconds)
            for button in buttons:
                self.trio.press(button)

    return both


def step(**strategies):
    driver = {
        "buttons": st.sampled_from([["acknowledge"], ["acknowledge"], [], ["acknowledge", "staff_responsible"]]),
        "lever": st.sampled_from([1.0, 1.0, 0.3, 0.0, -1.0]),
        "seconds": st.sampled_from([4, 0, 1, 15, 30]),
    }
    return lambda event: rule(**strategies, **driver)(then_the_driver_acts(event))


class Journey(RuleBasedStateMachine):
    """At most one board lies. Any may restart or go deaf, and the shared inputs may fail, all at once."""

    @initialize(identity=st.sampled_from([1, 65534]), end=st.sampled_from([600.0, 150.0]))
    def start(self, identity, end):
        self.trio = Trio(end, identity)
        self.trio.after_cycle = self.check
        self.sent = [self.trio.authority]
        self.liar = None
        self.pressed_at = -inf  # when the driver last selected staff responsible
        self.responsible = False
        self.unprotected = False  # the driver has been free to run too close to the danger point
        self.must_stop = self.needs_driver = False
        self.heard_at = dict.fromkeys("abc", self.trio.now)
        self.trio.drive(1.0, 8)

    @step(standby=st.sampled_from([False, False, True]))
    def use_the_desk(self, standby):
        self.trio.cab = self.trio.cab._replace(standby=standby)

    @step(
        names=st.sampled_from(SUBSETS[::-1]),
        downtime=st.sampled_from([0.25, 1, 8]),
        lose_store=st.booleans(),
        located=st.booleans(),
    )
    def restart(self, names, downtime, lose_store, located):
        """They may be `located` at once, as by a parked position or by balises close by."""
        lose_store = lose_store and self.one_sound_store_outlasts(names)
        self.trio.restart(names, downtime, lose_store)
        for name in names * located:
            self.trio.boards[name].located_from = 0.0

    @step(names=st.sampled_from(["", "", *SUBSETS]), field=st.sampled_from(INPUTS))
    def go_deaf(self, names, field):
        for name, board in self.trio.boards.items():
            board.deaf_to = {field} if name in names else set()

    @precondition(lambda self: not self.liar and all(board.store for board in self.trio.boards.values()))
    @step(name=st.sampled_from("abc"), seed=st.integers(0, 999))
    def lie(self, name, seed):
        self.liar, self.trio.boards[name].lie = name, any_lie(seed)

    @step(dead_levels=st.integers(0, 2), reports=st.sampled_from(sorted(REPORTS)))
    def fail_the_brake(self, dead_levels, reports):
        """The curves allow for a brake that is found dead, and not for one that dies while it brakes."""
        if not (self.trio.speed and (self.trio.relays.emergency or self.trio.relays.service)):
            self.trio.dead_levels, self.trio.reports = dead_levels, REPORTS[reports]

    @step(
        room=st.sampled_from([0.0, 100.0, 1000.0]),
        overlap=st.sampled_from([0.0, 50.0]),
        garbled=st.booleans(),
        source=st.sampled_from(["radio", "radio", "balise"]),
    )
    def change_the_authority(self, room, overlap, garbled, source):
        """In good time: the train can still stop after a silence has been noticed."""
        trio, seconds = self.trio, TIMEOUT_S + 1
        fastest = trio.speed + CONFIG.vehicle.max_acceleration * seconds
        end = trio.position + fastest * (seconds + CONFIG.brakes.emergency_delay) + fastest**2 / 1.4 + room
        # A balise is not repeated, so it must reach the boards, and they must hear what follows it.
        if "balise" in (source, trio.authority.source):
            for board in trio.boards.values():
                board.deaf_to = set()
            source = "radio" if any(trio.now < board.boots_at for board in trio.boards.values()) else source
        trio.send(
            end=end, danger_point=end + overlap, gradients=() if garbled else self.sent[0].gradients, source=source
        )
        self.sent.append(trio.authority)
        self.unprotected = self.responsible

    @step(back=st.integers(1, 4), identity=st.sampled_from([None, None, 65535, 30000]))
    def deliver_a_stray_message(self, back, identity):
        """An old one, or the present one under a wrong identity."""
        old = self.sent[-min(back, len(self.sent))]
        self.trio.in_transit.append(old if identity is None else self.trio.authority._replace(identity=identity))

    def one_sound_store_outlasts(self, names):
        return any(board.store and name not in (*names, self.liar) for name, board in self.trio.boards.items())

    def check(self):
        trio = self.trio
        sound = [board for name, board in trio.boards.items() if name != self.liar]
        at_rest = trio.speed == 0
        for name, board in trio.boards.items():
            if trio.in_transit and "authorities" not in board.deaf_to:
                self.heard_at[name] = trio.now
        if trio.cab.staff_responsible and at_rest:
            self.pressed_at = trio.now
        in_charge = any(board.mode is Mode.STAFF_RESPONSIBLE for board in sound)
        self.responsible = in_charge and (self.responsible or trio.now - self.pressed_at <= 0.25)
        self.unprotected |= self.responsible
        # No release without its rule.
        self.must_stop = not at_rest and (self.must_stop or sum(board.brakes.emergency for board in sound) >= 2)
        pressed = at_rest and (trio.cab.acknowledge or trio.cab.staff_responsible)
        self.needs_driver = not pressed and (self.needs_driver or sum(b.mode is Mode.TRIP for b in sound) >= 2)
        assert trio.relays.emergency or not (self.must_stop or self.needs_driver)
        # No movement without a permission.
        recent = sum(trio.now - moment <= TIMEOUT_S + 0.5 for moment in self.heard_at.values())
        authorised = trio.is_located and (recent >= (1 if self.liar else 2) or trio.authority.source == "balise")
        assert trio.relays.emergency or self.responsible or authorised
        # No passing of the danger point.
        assert self.unprotected or trio.position <= trio.authority.danger_point


@pytest.mark.parametrize("examples", [8, pytest.param(200, marks=pytest.mark.long)])
def test_no_sequence_of_faults_and_actions_breaks_an_invariant(examples):
    run_state_machine_as_test(Journey, settings=settings(max_examples=examples, stateful_step_count=12))


TRUE_LIMITS = ((-500.0, 3.0), (-5.0, 25.0), (360.0, 5.0), (400.0, 25.0))


class Messages(RuleBasedStateMachine):
    """One board's authorities on a train that stands at 0 m. Without the journey, far more orders can be tried."""

    def __init__(self):
        super().__init__()
        self.keeper = AuthorityKeeper(CONFIG, EventLog(), HeldAuthority())
        self.now, self.vote, self.identity, self.numbering = 0.0, voted(), 0, 0
        self.sent, self.taken, self.heard_at = [], [], {}
        self.ceiling = inf

    @rule(start=st.sampled_from([-500.0, -5.0, 400.0]), end=st.sampled_from([300.0, 600.0]), copies=st.integers(0, 2))
    def send(self, start, end, copies):
        """Each message is true, and unlike any other."""
        self.identity += 1
        limits = tuple(limit for limit in TRUE_LIMITS if start <= limit[0] < end) or ((start, 25.0),)
        self.sent.append(Authority(self.identity, end, end + len(self.sent), limits, ((start, 0.0),)))
        for _ in range(copies):
            self.wait(TIMEOUT_S)
            self.deliver(1)

    @precondition(lambda self: self.taken)
    @rule(press_after_s=st.sampled_from([0.0, 60.0]), back=st.sampled_from([2, 3, 1]))
    def renumber(self, press_after_s, back):
        self.identity, self.numbering = 0, self.numbering + 1
        self.send(-500.0, 300.0, copies=2)
        self.wait(press_after_s)
        self.press()
        self.deliver(back)

    @rule(start=st.sampled_from([400.0, -5.0]))
    def overtake(self, start):
        self.send(-500.0, 600.0, copies=0)
        self.send(start, 600.0, copies=1)
        self.deliver(2)

    @precondition(lambda self: self.sent)
    @rule(back=st.integers(1, 3))
    def deliver(self, back):
        message = self.sent[-min(back, len(self.sent))]
        self.keeper.receive(self.now, message, self.vote)
        self.heard_at[message] = self.now
        if self.has_taken_another():
            assert message not in self.taken[-9:-1]
            if not self.numbering:
                assert message.identity == max(each.identity for each in self.heard_at)

    @rule(seconds=st.sampled_from([1.0, 60.0]))
    def wait(self, seconds):
        self.now += seconds

    @rule()
    def press(self):
        self.keeper.confirm(self.now, [], self.vote)
        self.keeper.give_up(self.now, self.vote, by_the_driver=True)
        if self.has_taken_another():
            assert self.now - self.heard_at[self.taken[-1]] <= TIMEOUT_S

    @rule(position=st.sampled_from([None, 0.0]), repeats=st.booleans())
    def restart(self, position, repeats):
        checksum, self.vote = self.keeper.valid(self.now), voted(position=position)
        self.keeper = AuthorityKeeper(CONFIG, EventLog(), self.keeper.held)
        self.now += 1.0
        self.keeper.confirm(self.now, [checksum, None], self.vote)
        self.wait(TIMEOUT_S)
        if repeats and self.sent:
            self.deliver(1)

    def has_taken_another(self):
        received = self.keeper.held.received
        is_another = received is not None and [received] != self.taken[-1:]
        self.taken += [received] * is_another
        return is_another

    @invariant()
    def the_source_has_spoken_in_time(self):
        if self.keeper.valid(self.now) is not None:
            assert self.now - max(self.heard_at.values()) <= TIMEOUT_S

    @invariant()
    def no_limit_is_invented_or_forgotten(self):
        if route := self.keeper.route:
            limits, danger_point = route.authority.limits, route.authority.danger_point
            for place, limit in TRUE_LIMITS:
                assert not limits[0][0] <= place < danger_point or Steps(limits).after(place)[1] == limit
            ceiling = min(Steps(limits).between(-CONFIG.supervision.train_length, 0.0))
            assert ceiling <= self.ceiling
            self.ceiling = ceiling


@pytest.mark.parametrize("examples", [200, pytest.param(1000, marks=pytest.mark.long)])
def test_no_order_of_messages_restarts_and_presses_lifts_a_restriction(examples):
    run_state_machine_as_test(Messages, settings=settings(max_examples=examples, stateful_step_count=30))


@settings(max_examples=20)
@given(
    name=st.sampled_from("abc"),
    faults=st.lists(
        st.tuples(st.sampled_from(["lie", "restart", "amnesia", *INPUTS, "mended"]), st.integers(1, 20)),
        min_size=1,
        max_size=6,
    ),
    seed=st.integers(0, 999),
    source=st.sampled_from(["radio", "balise"]),
)
def test_a_careful_driver_with_one_faulty_board_is_never_braked(name, faults, seed, source):
    trio = Trio(600.0, source=source)
    board = trio.boards[name]
    for number, (fault, seconds) in enumerate(faults):
        if fault in ("restart", "amnesia"):
            trio.restart(name, lose_store=fault == "amnesia")
        board.lie, board.deaf_to = any_lie(seed + number) if fault == "lie" else None, {fault} & set(INPUTS)
        trio.send(end=trio.position + 600, danger_point=trio.position + 650)
        for _ in range(4 * seconds):
            trio.drive(0.5 if trio.speed < 10 else 0.0, 0.25)
            assert not (trio.relays.emergency or trio.relays.service or trio.relays.traction_cut or trio.relays.spring)
    assert trio.speed > 0
