"""Faults at work in one run: a world with faulty sensors, rail and brakes, and a tamper for the boards in it."""

from collections.abc import Sequence

from models.config import Config
from models.config.setting import SettingError
from models.errors import InputError
from models.events import Event
from models.samples import Inputs
from testbed.fault import Fault, Impairment, bound_to_this_process
from testbed.faults.catalogue import check
from testbed.faults.effect import Effect
from testbed.faults.ideal import IdealTamper
from testbed.faults.injector import BOARD_HOOKS, WORLD_HOOKS, Injector
from testbed.faults.kind import Kind, Need
from testbed.faults.tamper import PROOF, FaultTamper, elapsed, noted, proof
from testbed.world import Cycle, Tick, Train, Truth, World

MAX_FAULTS = 200


class Injection:
    """A `World` around another. Run it with `tamper`."""

    def __init__(self, world: World, faults: Sequence[Fault], config: Config, seed: int = 0) -> None:
        if len(faults) > MAX_FAULTS:
            raise InputError(f"a run takes at most {MAX_FAULTS} faults, not {len(faults)}")
        self._train = world if isinstance(world, Train) else None
        self.effects = [Effect(fault, _kind(number, fault, self._train)) for number, fault in enumerate(faults)]
        self.world = world
        self._first = world.sense()  # faults are timed from it
        self._origin = self._first.t if self._first else 0.0
        self._elapsed = 0.0
        self._injectors = self._make(WORLD_HOOKS, config, seed)
        self._impairing: list[tuple[Injector, set[str]]] = []
        on_boards = self._make(BOARD_HOOKS, config, seed)
        self.tamper = FaultTamper(on_boards, self._origin) if on_boards else None
        if self._train and self._train.has_ideal_odometry:
            self.tamper = IdealTamper(on_boards, self._origin)

    @property
    def truth(self) -> Truth | None:
        return self.world.truth

    @property
    def progress(self) -> float:
        return self.world.progress

    def sense(self) -> Tick | None:
        tick, self._first = self._first or self.world.sense(), None
        if tick is None or not self._injectors:
            return tick
        now = elapsed(tick.t, self._origin)
        if self._train:
            self._impair(now, self._train)
        return self._with_proof(now, self._spoilt(now, tick))

    def act(self, cycle: Cycle) -> None:
        self.world.act(cycle)
        if not self.effects:
            return
        now = self._elapsed = elapsed(cycle.tick.t, self._origin)
        for event in cycle.injected:
            if event.kind == PROOF and isinstance(number := event.details["number"], int):
                self.effects[number - 1].began(elapsed(event.t, self._origin))
        for effect in self.effects:
            effect.watch(now, cycle)

    def check_portable(self) -> None:
        """Before boards in processes of their own are given the tamper."""
        on_boards = (each.fault.kind for each in self.effects if each.kind.injector.overrides(BOARD_HOOKS))
        if cause := bound_to_this_process(on_boards):
            raise InputError(cause)

    def summary(self) -> list[dict[str, object]]:
        return [effect.summary() for effect in self.effects]

    def warnings(self) -> list[str]:
        """One for each fault that changed nothing."""
        return [
            f"fault {number + 1}, {each.fault.kind} from {each.fault.start:g} s, took no effect{self._why_not(each)}"
            for number, each in enumerate(self.effects)
            if each.first is None
        ]

    def _why_not(self, effect: Effect) -> str:
        if self._elapsed < effect.fault.start:
            return "; the run ended first"
        return "" if effect.kind.needs is Need.NOTHING else f"; it needs {effect.kind.needs} while it lasts"

    def _make(self, hooks: Sequence[str], config: Config, seed: int) -> list[tuple[int, Injector]]:
        return [
            (number, injector)
            for number, each in enumerate(self.effects)
            if each.kind.injector.overrides(hooks)
            for injector in each.kind.injectors(each.fault, config, f"{seed} {number}")
        ]

    def _spoilt(self, now: float, tick: Tick) -> Tick:
        inputs = dict(tick.inputs)
        for _, each in self._injectors:
            if each.board not in inputs or now < each.fault.start:
                continue
            before = inputs[each.board]
            if each.fault.is_active(now):
                inputs[each.board] = after = each.inputs(now - each.fault.start, before)
                if not each.proven:
                    noted(each, _comparable(before), _comparable(after))
            else:
                inputs[each.board] = each.inputs_afterwards(before)
        return tick._replace(inputs=inputs)

    def _impair(self, now: float, train: Train) -> None:
        """Take the proof for the step just made, and set up the next."""
        for each, fields in self._impairing:
            if fields & train.impaired:
                each.prove()
        impairment, self._impairing = Impairment(), []
        for each in dict(self._injectors).values():  # once for each fault, as there is one train
            if each.fault.is_active(now):
                before, impairment = impairment, each.impair(now - each.fault.start, impairment)
                changed = {name for name in before._fields if getattr(before, name) != getattr(impairment, name)}
                self._impairing.append((each, changed))
        train.impair(impairment)

    def _with_proof(self, now: float, tick: Tick) -> Tick:
        notices: list[Event] = []
        for number, each in self._injectors:
            if each.proven and self.effects[number].first is None:
                self.effects[number].began(now)
                notices.append(proof(tick.t, number, each))
        return tick._replace(notices=(*tick.notices, *notices)) if notices else tick


def _comparable(inputs: Inputs) -> tuple[object, ...]:
    """The same samples are no change, be they in a list or a tuple."""
    return tuple(tuple(stream) if isinstance(stream, list) else stream for stream in inputs)


def _kind(number: int, fault: Fault, train: Train | None) -> Kind:
    try:
        kind = check(fault)
    except SettingError as error:
        raise InputError(f"fault {number + 1}: {error}") from None
    if kind.injector.overrides(["impair"]) and train is None:
        raise InputError(f"fault {number + 1}: {kind.name} needs a simulated train; a log cannot feel it")
    return kind
