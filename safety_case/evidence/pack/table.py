"""A table, as the page, the CSV file and the JSON file all have it."""

from collections.abc import Iterable, Mapping

from attrs import field, frozen

Row = tuple[object, ...]

_FORMATS = {"_share": ".1%", "_per_h": ".2e", "_s": ".2f", "_mps": ".3f"}  # by the end of a column's key


def _listed(rows: Iterable[Row]) -> list[Row]:
    return list(rows)


@frozen
class Table:
    columns: Mapping[str, str]  # each key, with its heading on the page; without one it is in the files only
    rows: list[Row] = field(converter=_listed)

    @property
    def records(self) -> list[dict[str, object]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


def spelt(value: object, key: str = "") -> str:
    """A cell for a reader."""
    if value is None:
        return "\N{EN DASH}"
    if isinstance(value, float):
        return format(value, next((style for end, style in _FORMATS.items() if key.endswith(end)), ",g"))
    return f"{value:,}" if isinstance(value, int) and key != "run" else str(value)
