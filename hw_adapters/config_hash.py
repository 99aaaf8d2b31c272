"""One hash for a configuration, whatever the layout, comments and spelling of the file that it came from."""

from collections.abc import Mapping
from typing import Any

import attrs

from hw_adapters.checked_file import digest
from models.config import Config


def effective_settings(config: Config) -> dict[str, Any]:
    """Every key's value as JSON, defaults included. The checksum is left out, as it cannot cover itself."""
    tables = {name: _plain(table) for name, table in attrs.asdict(config).items()}
    tables["self_test"].pop("checksum", None)
    return tables


def configuration_hash(config: Config) -> str:
    return digest(effective_settings(config))


def _plain(value: object) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)  # 2.0 and 2 are the same setting
    return value if value is None or isinstance(value, int | float | str) else str(value)
