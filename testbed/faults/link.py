"""The seven threats of EN 50159 on the frames that a board sends, and cuts of the network."""

import hmac
from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any

from testbed.faults.injector import Injector
from testbed.faults.kind import EXCLUSION, Kind, Parameter, Scope

_CODE_BYTES = 16


class Repetition(Injector):
    def prepare(self) -> None:
        self._first: dict[str, bytes] = {}

    def frames(self, age: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        return (self._first.setdefault(receiver, frame),)


class Deletion(Injector):
    def frames(self, age: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        return () if self.random.random() < self.parameters["share"] else (frame,)


class Insertion(Injector):
    def frames(self, age: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        lengths = (self.random.randrange(2 * len(frame)) for _ in range(int(self.parameters["count"])))
        return (frame, *map(self.random.randbytes, lengths))


class Resequencing(Injector):
    def prepare(self) -> None:
        self._held: dict[str, bytes] = {}

    def frames(self, age: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        if receiver in self._held:
            return frame, self._held.pop(receiver)
        self._held[receiver] = frame
        return ()


class Corruption(Injector):
    def frames(self, age: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        return (with_a_flipped_bit(self, frame) if self.random.random() < self.parameters["share"] else frame,)


def with_a_flipped_bit(injector: Injector, data: bytes) -> bytes:
    return (int.from_bytes(data) ^ (1 << injector.random.randrange(8 * len(data)))).to_bytes(len(data))


class Delay(Injector):
    def prepare(self) -> None:
        self._held: dict[str, deque[tuple[float, bytes]]] = defaultdict(deque)

    def frames(self, age: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        held, due = self._held[receiver], []
        held.append((age + self.parameters["delay"], frame))
        while held and held[0][0] <= age:
            due.append(held.popleft()[1])
        return due


class Masquerade(Injector):
    """An outsider speaks in the board's place, with well-formed frames but a key of its own."""

    def frames(self, age: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        content = frame[:-_CODE_BYTES]
        return (content + hmac.digest(self.random.randbytes(32), content, "sha256")[:_CODE_BYTES],)


class Misrouting(Injector):
    def prepare(self) -> None:
        self._last: tuple[bytes, ...] = ()

    def frames(self, age: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        for_the_other, self._last = self._last, (frame,)
        return for_the_other


class Cut(Injector):
    def severs(self, receiver: str) -> bool:
        return receiver in self.fault.target

    def frames(self, age: float, receiver: str, frame: bytes) -> Sequence[bytes]:
        return () if self.severs(receiver) else (frame,)


class OneWayCut(Cut):
    def severs(self, receiver: str) -> bool:
        return self.board + receiver == self.fault.target


class Partition(Cut):
    def severs(self, receiver: str) -> bool:
        return (self.board in self.fault.target) != (receiver in self.fault.target)


_SHARE = {"share": Parameter(0.2, "of the frames", (0.05, 1.0), most=1.0)}
_COUNT = {"count": Parameter(3, "frames per cycle", (1, 30), most=1000)}
_DELAY = {"delay": Parameter(0.5, "s", (0.05, 5.0), most=600)}
_SIGNS = (EXCLUSION, "frame_refused", "frames_lost", "link")
_AT_ONCE_S = 0.3


def _kind(name: str, summary: str, injector: type[Injector], *parameters: Any, **more: Any) -> Kind:
    usual: dict[str, Any] = {"signs": _SIGNS, "deadline": _AT_ONCE_S}
    return Kind(f"link_{name}", "link", summary, injector, *parameters, **(usual | more))


KINDS = (
    _kind("repetition", "One frame is sent over and over", Repetition),
    _kind("deletion", "Frames are lost", Deletion, _SHARE, deadline=None),
    _kind("insertion", "Stray frames come between the real ones", Insertion, _COUNT),
    _kind("resequencing", "Frames swap places", Resequencing),
    _kind("corruption", "A bit flips in frames", Corruption, _SHARE),
    _kind("delay", "Frames arrive late", Delay, _DELAY, deadline=None),
    _kind("masquerade", "An outsider without the key speaks for the board", Masquerade),
    _kind("misrouting", "Each peer gets the frames meant for the other", Misrouting),
    _kind("cut", "The link between two boards is cut", Cut, scope=Scope.LINK),
    _kind("one_way", "The first board's frames do not reach the second", OneWayCut, scope=Scope.LINK),
    _kind("partition", "The target is cut off from the other boards", Partition, scope=Scope.PARTITION),
)
