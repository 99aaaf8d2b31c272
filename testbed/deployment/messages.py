"""A TOML file of authorities and virtual balises, and sending each at its time."""

import math
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from attrs import frozen

from hw_adapters.files.toml import load, load_config
from hw_adapters.link.status import StatusListener
from models.authority import Authority
from models.config.setting import setting
from models.errors import InputError
from models.results import CHANNELS
from models.samples import BaliseSample
from models.units import PER_MILLE
from testbed.deployment.trackside import TIMEOUT_S, Delivery, Trackside

_REPEATS = 3  # within the boards' time-out
_VERDICT_S = 0.3  # for which a board's refusal is waited for


@frozen
class AuthorityTable:
    identity: int
    end: float
    danger_point: float
    limits: tuple[tuple[float, float], ...]
    gradients: tuple[tuple[float, float], ...]  # per mille
    release_speed: float | None = setting(None, "Else the boards work it out, m/s", low=0, high=50)
    at: float = setting(0.0, "Seconds after the start", low=0)

    def content(self, start: float) -> Authority:
        gradients = tuple((location, slope * PER_MILLE) for location, slope in self.gradients)
        return Authority(self.identity, self.end, self.danger_point, self.limits, gradients, self.release_speed)


@frozen
class BaliseTable:
    identity: int
    location: float
    accuracy: float = setting(5.0, "m", low=0, high=1000)
    at: float = setting(0.0, "When the train's front is there, in seconds after the start", low=0)

    def content(self, start: float) -> BaliseSample:
        return BaliseSample(start + self.at, self.identity, self.location, self.accuracy, virtual=True)


@frozen
class Messages:
    version: int = setting(1, "Version of this format", low=1, high=1)
    authority: tuple[AuthorityTable, ...] = ()
    virtual_balise: tuple[BaliseTable, ...] = ()


class Receipt(NamedTuple):
    message: str  # such as "authority 7"
    boards: str  # the letters of those that received it
    refusals: dict[str, str]  # by board: why its supervision refused it


def send(file: Path | str, config: Path | str) -> list[Receipt]:
    """Sends each of the file's messages at its time to the running boards of a deployment, and then returns."""
    return list(send_file(Path(file), Path(config), lambda: True, repeat=False))


def send_file(path: Path, config: Path, going_on: Callable[[], bool], *, repeat: bool) -> Iterator[Receipt]:
    """The newest authority is repeated until the file's last message, and with `repeat` after that too.

    Each message gives a receipt, and a repeat gives one when other boards receive it than the last time.
    """
    messages, settings = load(path, Messages), load_config(config)
    tables: list[AuthorityTable | BaliseTable] = [*messages.virtual_balise, *messages.authority]
    if not tables:
        raise InputError(f"{path}: has no [[authority]] and no [[virtual_balise]]")
    tables.sort(key=lambda table: table.at)
    with Trackside(config) as trackside, StatusListener(settings.link.addresses) as boards:
        log, start = _Log(boards), time.monotonic()
        interval = min(settings.supervision.authority_timeout / _REPEATS, 1.0)
        authority, repeat_at = None, math.inf
        while going_on() and (repeat or tables or log.awaits_first):
            now = time.monotonic()
            while tables and start + tables[0].at <= now:
                log.add(trackside.offer(content := tables.pop(0).content(start)), is_repeat=False)
                if isinstance(content, Authority):
                    authority, repeat_at = content, now + interval
            if authority and now >= repeat_at:
                log.add(trackside.offer(authority), is_repeat=True)
                repeat_at = now + interval
            trackside.serve(0.02)
            yield from log.receipts(now)


class _Log:
    def __init__(self, boards: StatusListener) -> None:
        self._boards = boards
        self._open: list[tuple[Delivery, bool]] = []
        self._refusals: dict[object, dict[str, str]] = {}  # by the authority's identity
        self._last: Receipt | None = None

    @property
    def awaits_first(self) -> bool:
        return not all(is_repeat for _, is_repeat in self._open)

    def add(self, delivery: Delivery, is_repeat: bool) -> None:
        self._open.append((delivery, is_repeat))

    def receipts(self, now: float) -> Iterator[Receipt]:
        for name, status in self._boards.poll(0.0).items():
            for event in status.events:
                if event.kind == "authority_refused":
                    self._refusals.setdefault(event.details["identity"], {})[name] = str(event.details["cause"])
        while self._open and self._is_settled(self._open[0][0], now):
            (content, _, _, taken_by), is_repeat = self._open.pop(0)
            boards = "".join(sorted(taken_by))
            if isinstance(content, BaliseSample):
                yield Receipt(f"virtual balise {content.identity}", boards, {})
                continue
            receipt = Receipt(f"authority {content.identity}", boards, dict(self._refusals.get(content.identity, {})))
            if not is_repeat or receipt != self._last:
                yield receipt
            self._last = receipt

    def _is_settled(self, delivery: Delivery, now: float) -> bool:
        all_have_it = len(delivery.taken_by) == len(CHANNELS)
        return now > delivery.deadline - (TIMEOUT_S - _VERDICT_S if all_have_it else 0.0)
