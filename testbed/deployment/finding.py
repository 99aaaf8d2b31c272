"""What a check of a deployment has found, and how much it matters."""

from enum import IntEnum
from typing import NamedTuple


class Severity(IntEnum):
    DOUBTFUL = 0  # it is warned of
    UNUSABLE = 1  # it cannot work, and `tercet check` refuses it. A board can start without harm, and says why
    FATAL = 2  # a board cannot start, or would not be safe


class Finding(NamedTuple):
    """The text names the key and the cure."""

    text: str
    severity: Severity = Severity.DOUBTFUL

    @property
    def refuses(self) -> bool:
        return self.severity > Severity.DOUBTFUL


def unusable(text: str) -> Finding:
    return Finding(text, Severity.UNUSABLE)


def fatal(text: str) -> Finding:
    return Finding(text, Severity.FATAL)
