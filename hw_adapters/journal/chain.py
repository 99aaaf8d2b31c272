"""A record, and the hash that ties it to all those before it."""

import json
import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

from hw_adapters.checked_file import digest

OPENED, CLOSED, LOST = "journal_opened", "journal_closed", "records_lost"
_MAX_DEPTH = 16


class Head(NamedTuple):
    """The end of a chain."""

    number: int = 0
    hash: str = "0" * 64


class Record(NamedTuple):
    number: int  # from 1, with no gaps
    board: str
    t: float | None  # on the board's clock; None outside any cycle
    utc: str  # the wall clock, for people: nothing depends on it
    kind: str
    details: str  # a JSON object
    software: str
    configuration: str
    hash: str = ""

    @property
    def values(self) -> dict[str, Any]:
        return dict(json.loads(self.details))

    @property
    def head(self) -> Head:
        return Head(self.number, self.hash)

    def after(self, head: Head) -> "Record":
        """This record as the next one of a chain."""
        numbered = self._replace(number=head.number + 1)
        return numbered._replace(hash=digest([head.hash, *numbered[:-1]]))


def details_text(details: Mapping[str, object]) -> str:
    """Strict JSON for any details: a fault's NaN must reach the journal too."""
    return json.dumps(_plain(details, _MAX_DEPTH), separators=(",", ":"))


def _plain(value: object, depth: int) -> object:
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else str(value)
    if depth and isinstance(value, Mapping):
        return {str(key): _plain(item, depth - 1) for key, item in value.items()}
    if depth and isinstance(value, list | tuple):
        return [_plain(item, depth - 1) for item in value]
    if depth and hasattr(value, "tolist"):
        return _plain(value.tolist(), depth - 1)
    return str(value)
