"""A user's own estimator in place of the built-in one."""

import math
from collections.abc import Mapping

from attrs import field, frozen

from models.config.setting import SettingError, check_code_name, setting


@frozen
class Estimator:
    """An estimator of your own. [Your own estimator](estimators.md) says how to write one."""

    factory: str = setting("", "Its class, as `file.py:Class` or `module:Class`. If empty, Tercet's own is used")
    options: Mapping[str, object] = field(
        factory=dict, metadata={"doc": "Keyword arguments for the class: numbers, text, true or false, or lists"}
    )
    timeout: float = setting(0.5, "How far it may fall behind the cycle before it is stopped, s", low=0.05, high=5)

    def __attrs_post_init__(self) -> None:
        if self.factory:
            check_code_name("factory", self.factory)
        for name, value in self.options.items():
            if not _is_plain(value):
                raise SettingError(f"options.{name}", "must be a finite number, text, true or false, or a list of them")


def _is_plain(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return math.isfinite(value) if isinstance(value, float) else isinstance(value, int | str)
