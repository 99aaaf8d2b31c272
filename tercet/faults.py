"""Reads the faults that a file states."""

from collections.abc import Sequence
from pathlib import Path

from attrs import frozen

from hw_adapters.files.source import Source
from hw_adapters.files.structure import structure
from hw_adapters.files.toml import read
from models.config.setting import SettingError, setting
from models.fault import Fault
from safety_case.faults import check


@frozen
class _FaultFile:
    version: int = setting(1, "Version of the format", low=1, high=1)
    fault: tuple[Fault, ...] = ()


def load_faults(path: Path | str) -> tuple[Fault, ...]:
    data, source = read(path)
    faults = structure(data, _FaultFile, source).fault
    if not faults:
        raise source.error((), "states no fault: begin each with [[fault]]")
    check_faults(faults, source)
    return faults


def check_faults(faults: Sequence[Fault], source: Source) -> None:
    """Raises an InputError, with the line, for a fault that the catalogue does not know or allow."""
    for number, fault in enumerate(faults):
        try:
            check(fault)
        except SettingError as error:
            raise source.error(("fault", number, *error.key.split(".")), error.cause) from None
