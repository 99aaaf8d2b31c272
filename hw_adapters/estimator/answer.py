"""What an estimator's process sends its board: one answer once it is ready, and then one for each step."""

from typing import NamedTuple

from models.speed_estimate import SpeedEstimate


class Answer(NamedTuple):
    estimate: SpeedEstimate | None = None
    spent: float = 0.0  # s
    source: str = ""  # in the first: the SHA-256 of the estimator's file
    failure: str = ""  # in the last
    unusable: bool = False  # it failed before the class was called: the name, the file or an option is wrong
