"""ASAM MDF. Each channel group is a table, on the time of its master channel."""

import gc
import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from asammdf import MDF

from hw_adapters.devices.canbus.value_names import names_a_measurement, says_unknown
from testbed.logs.formats.table import Block, Request, Table, reading
from testbed.logs.rows import BLOCK_ROWS

_ROWS = 16 * BLOCK_ROWS  # each read has a high fixed cost

logging.getLogger("asammdf").disabled = True  # it prints what it also raises


def tables(path: Path, request: Request) -> list[Table]:
    with _opened(path) as file:
        if "CAN_DataFrame" in file and (request.dbc or all(map(_is_bus_logging, file.groups))):
            from testbed.logs.formats import can_log

            return can_log.tables(path, request)
        return [_Group(path, file, number) for number in range(len(file.groups)) if number in file.masters_db]


class _Group(Table):
    row_word = "record"

    def __init__(self, path: Path, file: Any, number: int) -> None:
        group = file.groups[number]
        label = getattr(group.channel_group, "acq_name", "") or f"group{number + 1}"
        super().__init__(f"{path}, group {number + 1}", [channel.name for channel in group.channels], label)
        self._path, self._number, self._length = path, number, group.channel_group.cycles_nr
        self.units = {place: file.get_channel_unit(group=number, index=place) for place in range(len(self.headings))}
        self.defaults["t"] = file.masters_db[number]
        self.units[self.defaults["t"]] = "s"

    def blocks(self, places: Sequence[int]) -> Iterator[Block]:
        with _opened(self._path) as file:
            for first in range(0, self._length, _ROWS):
                columns = [self._samples(file, place, first) for place in places]
                yield Block(range(first + 1, first + 1 + len(columns[0])), columns)

    def _samples(self, file: Any, place: int, first: int) -> Any:
        records = {"record_offset": first, "record_count": _ROWS}
        if place == self.defaults["t"]:
            return file.get_master(self._number, **records)
        signal = file.get(group=self._number, index=place, raw=True, ignore_invalidation_bits=True, **records)
        values = signal.samples
        invalid = (
            np.zeros(len(values), bool) if signal.invalidation_bits is None else np.array(signal.invalidation_bits)
        )
        if signal.conversion:
            named = signal.conversion.convert(values, as_object=True)
            values = signal.conversion.convert(values, ignore_value2text_conversions=True)
            if named.dtype.kind in "OS":
                invalid |= [_means_unknown(*each, signal.unit.strip(" -")) for each in zip(named, values, strict=True)]
        if invalid.any():
            return [None if bad else value for bad, value in zip(invalid, values.tolist(), strict=True)]
        return values


def _means_unknown(name: object, value: float, unit: str) -> bool:
    """A channel that has a unit is a measurement."""
    if not isinstance(name, bytes) or not name:
        return False
    text = name.decode("latin-1")
    return not names_a_measurement(text, value, is_share=unit == "%") if unit else says_unknown(text)


def _is_bus_logging(group: Any) -> bool:
    return any(channel.name.startswith(("CAN_", "LIN_")) for channel in group.channels)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with reading(path, "an ASAM MDF file"), _open(path) as file:
        yield file


def _open(path: Path) -> Any:
    """What asammdf has half built of a damaged file raises again when it is collected, and would print a traceback."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        try:
            return MDF(path, process_bus_logging=False)  # type: ignore[call-arg]
        except Exception as error:
            cause = str(error)
        gc.collect()
        raise ValueError(cause)
    finally:
        sys.unraisablehook = hook
