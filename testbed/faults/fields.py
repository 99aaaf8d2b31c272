"""The ways in which a whole field of a board's inputs or outputs goes wrong, whatever it holds."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

from models.cycle import BoardOutput
from models.samples import Inputs
from testbed.faults.injector import Injector
from testbed.faults.kind import Kind, Parameter

DELAY = {"delay": Parameter(1.0, "s", (0.1, 10.0), most=600)}


class FieldFault(Injector):
    silence: ClassVar[Mapping[str, Any]] = {}  # each field that it strikes, and what that holds when nothing is heard

    def spoilt(self, age: float, field: str, value: Any) -> Any:
        return value

    def _changes(self, age: float, record: Inputs | BoardOutput) -> dict[str, Any]:
        return {field: self.spoilt(age, field, getattr(record, field)) for field in self.silence}


class OnInputs(FieldFault):
    def inputs(self, age: float, inputs: Inputs) -> Inputs:
        return inputs._replace(**self._changes(age, inputs))


class OnOutput(FieldFault):
    def output(self, age: float, output: BoardOutput) -> BoardOutput:
        return output._replace(**self._changes(age, output))


class Silent(FieldFault):
    def spoilt(self, age: float, field: str, value: Any) -> Any:
        return self.silence[field]


class Stuck(FieldFault):
    """A state keeps its value. Messages go on coming, and each is the first again."""

    def prepare(self) -> None:
        self._first: dict[str, Any] = {}

    def spoilt(self, age: float, field: str, value: Any) -> Any:
        if self.silence[field] != ():
            return self._first.setdefault(field, value)
        return tuple(_stamped_like(self._first.setdefault(field, each), each) for each in value)


class Late(FieldFault):
    """A state is what it was a while ago. Messages come a while later, stamped as they arrive."""

    def prepare(self) -> None:
        self._held: dict[str, deque[tuple[float, Any]]] = {field: deque() for field in self.silence}
        self._shown: dict[str, Any] = {}

    def spoilt(self, age: float, field: str, value: Any) -> Any:
        held, delay = self._held[field], self.parameters["delay"]
        held.append((age, value))
        due = []
        while held[0][0] + delay <= age:
            due.append(held.popleft())
        if self.silence[field] == ():
            return tuple(_later(each, age - then) for then, messages in due for each in messages)
        self._shown[field] = due[-1][1] if due else self._shown.get(field, value)
        return self._shown[field]


class Wrong(FieldFault):
    lie: ClassVar[Callable[[Any, Any], Any]]  # a method, which takes a state or one message

    def spoilt(self, age: float, field: str, value: Any) -> Any:
        if self.silence[field] == ():
            return tuple(self.lie(each) for each in value)
        return None if value is None else self.lie(value)


def _stamped_like(message: Any, other: Any) -> Any:
    return message._replace(t=other.t) if hasattr(message, "t") else message


def _later(message: Any, by: float) -> Any:
    return message._replace(t=message.t + by) if hasattr(message, "t") else message


class Source(NamedTuple):
    """What gives some fields. `usual` holds the arguments that all its kinds of fault share."""

    name: str
    noun: str
    side: type[FieldFault]
    silence: Mapping[str, Any]
    usual: Mapping[str, Any]

    def kind(self, mode: str, summary: str, how: type[FieldFault], lie: Any = None, **parameters: Parameter) -> Kind:
        name = f"{self.name}_{mode}"
        members = {"silence": self.silence, "lie": lie, "__module__": __name__}
        injector = globals()[name] = type(name, (self.side, how), members)  # where pickle looks for it
        return Kind(name=name, summary=summary, injector=injector, parameters=parameters, **self.usual)

    def failures(self, *modes: str) -> Iterator[Kind]:
        """By default all three."""
        if not modes or "silent" in modes:
            yield self.kind("silent", f"{self.noun} falls silent", Silent)
        if not modes or "stuck" in modes:
            yield self.kind("stuck", f"{self.noun} is stuck", Stuck)
        if not modes or "late" in modes:
            yield self.kind("late", f"{self.noun} comes late", Late, **DELAY)

    def wrong(self, mode: str, summary: str, lie: Callable[[Injector, Any], Any], **parameters: Parameter) -> Kind:
        return self.kind(mode, summary, Wrong, lie, **parameters)
