"""What the tables of a scenario have in common."""

from collections.abc import Iterable

import attrs

from models.config.setting import SettingError

FURTHEST = 1e7  # m; no location lies further from zero


def refuse_keys(table: attrs.AttrsInstance, keys: Iterable[str], why: str) -> None:
    """A key that would be ignored is a mistake."""
    fields = attrs.fields_dict(type(table))
    for key in keys:
        if getattr(table, key) != fields[key].default:
            raise SettingError(key, f"{why}: leave it out")
