"""The file of a board's store: its name, and the stored state as bytes."""

import math
from pathlib import Path
from typing import Any

from hw_adapters.checked_file import DamageError, pack, unpack
from hw_adapters.link import codec
from models.calibration import Calibration, WheelCalibration
from models.cold_movement import DetectorReading, Parked
from models.interval import Interval
from models.stored import StoredState

PATTERN = "store-?.json"  # matches every board's file
_FORMAT, _VERSION = "tercet store", 3
_MAX_BYTES = 1_000_000
_SINCE_VERSION_2 = ("commissioning", "restrictions", "failed_parts", "failed_sensor")


def store_path(folder: Path, board: str) -> Path:
    return folder / f"store-{board}.json"


def read_store(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_MAX_BYTES)


def encode(board: str, state: StoredState) -> bytes:
    (wheel, offsets), parked = state.calibration, state.parked
    content = {
        "board": board,
        "wheel": wheel and {key: float(value) for key, value in wheel._asdict().items()},
        "offsets": [float(offset) for offset in offsets],
        "parked": parked and _encode_parked(parked),
    } | {key: _named(getattr(state, key)) for key in _SINCE_VERSION_2}
    return pack(_FORMAT, _VERSION, content)


def _named(value: Any) -> object:
    if hasattr(value, "_asdict"):
        return {key: _named(field) for key, field in value._asdict().items()}
    return list(map(_named, value)) if isinstance(value, tuple) else value


def _in_order(value: object) -> object:
    """Records as the codec has them, which checks their types: arrays of their fields."""
    return list(map(_in_order, value.values())) if isinstance(value, dict) else value


def _encode_parked(parked: Parked) -> dict[str, object]:
    position, orientation, switches = parked
    return {
        "position": position and [float(value) for value in position],
        "orientation": int(orientation),
        "switches": switches and {key: bool(value) for key, value in switches._asdict().items()},
    }


def decode(board: str, data: bytes) -> StoredState:
    content = unpack(_FORMAT, _VERSION, data)
    try:
        if content["board"] != board:
            raise DamageError(f"belongs to board {content['board']}")
        wheel = None if content["wheel"] is None else _decode_wheel(content["wheel"])
        parked = None if content["parked"] is None else _decode_parked(content["parked"])
        calibration = Calibration(wheel, tuple(map(_finite, content["offsets"])))
        later = [_in_order(content[key]) for key in _SINCE_VERSION_2 if key in content]
        return codec.unpack(StoredState, codec.pack([calibration, parked, *later]), lenient=True)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise DamageError("holds a value that is missing or out of range") from None


def _decode_wheel(fields: Any) -> WheelCalibration:
    wheel = WheelCalibration(*(_finite(fields[key]) for key in WheelCalibration._fields))
    if wheel.scale <= 0 or wheel.tolerance < 0:
        raise ValueError(wheel)
    return wheel


def _decode_parked(fields: Any) -> Parked:
    position = None if fields["position"] is None else Interval(*map(_finite, fields["position"]))
    switches = None if fields["switches"] is None else DetectorReading(**fields["switches"])
    orientations = (1, -1) if position else (1, 0, -1)
    if fields["orientation"] not in orientations or (position and not position.contains(position.value)):
        raise ValueError(fields)
    return Parked(position, int(fields["orientation"]), switches)


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError(value)
    return float(value)
