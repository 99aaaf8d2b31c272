"""One hash for a configuration, whatever the layout, comments and spelling of the file that it came from."""

import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from hw_adapters.checked_file import digest
from hw_adapters.user_code import by_content
from models.config import Config
from models.config.estimator import Estimator

_Selection = Callable[[Any], dict[str, object]]  # which keys of a table count, with their values


def effective_settings(config: Config) -> dict[str, Any]:
    """Every key's value as JSON, defaults included."""
    return _settings(config, _every_key)


def configuration_hash(config: Config) -> str:
    """Of all that a board ran with, for its records."""
    return digest(effective_settings(config))


def checksum_of(config: Config) -> str:
    """Of the keys that differ from their defaults, so that a release which adds a key changes no checksum."""
    return digest(_settings(config, _changed_keys))


def matches(config: Config, checksum: str) -> bool:
    """Whether this is the configuration that was commissioned with the checksum, on this release or an earlier one."""
    return checksum in (checksum_of(config), _hash_of_release_0_1(config))


def _hash_of_release_0_1(config: Config) -> str:
    """It covered every key that there was. A later key counts once it is changed, and then nothing matches."""
    known = tomllib.loads(Path(__file__).with_name("keys_of_0_1.toml").read_text(encoding="utf-8"))

    def as_then(table: Any) -> dict[str, object]:
        keys = {key: getattr(table, key) for key in known.get(type(table).__name__, "").split()}
        return _changed_keys(table) | keys

    settings = _settings(config, as_then)
    settings["odometry"]["drift_sigmas"] = settings["odometry"]["drift_sigmas"] or 3.3  # its default then
    return digest(settings)


def _settings(config: Config, select: _Selection) -> dict[str, Any]:
    """The checksum is left out, as it cannot cover itself."""
    unsigned = attrs.evolve(config, self_test=attrs.evolve(config.self_test, checksum=""))
    tables: dict[str, Any] = _plain(unsigned, select)
    tables.get("self_test", {}).pop("checksum", None)
    return tables


def _every_key(table: Any) -> dict[str, object]:
    return attrs.asdict(table, recurse=False)


def _changed_keys(table: Any) -> dict[str, object]:
    changed = {}
    for key in attrs.fields(type(table)):
        default = key.default.factory() if hasattr(key.default, "factory") else key.default
        if _plain(getattr(table, key.name), _every_key) != _plain(default, _every_key):
            changed[key.name] = getattr(table, key.name)
    return changed


def _plain(value: object, select: _Selection) -> Any:
    if isinstance(value, Estimator) and value.factory:  # what its file holds counts, and not where that lies
        value = select(value) | {"factory": by_content(value.factory)}
    elif attrs.has(type(value)):
        value = select(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(item, select) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, select) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)  # 2.0 and 2 are the same setting
    return value if value is None or isinstance(value, int | float | str) else str(value)
