"""Speed over ground from a GNSS receiver that speaks NMEA 0183 on a serial port."""

import math
from pathlib import Path

from pynmeagps import NMEAMessageError, NMEAParseError, NMEAReader, NMEATypeError
from serial import Serial

from models.config.devices import Nmea
from models.cycle import BoardOutput
from models.samples import Inputs, SpeedSample
from models.units import KNOT

MAX_BYTES_PER_POLL = 4096
MAX_SENTENCE_BYTES = 200
MAX_PARSED_PER_POLL = 8
STALE_AFTER_S = 0.5
SATELLITE_MODES = ("A", "D", "F", "P", "R")  # not estimated, manual, simulated or none


class NmeaReceiver:
    """Reads RMC, or VTG from a receiver that sends no RMC. A fix is stamped when read: `gnss.latency` covers that."""

    def __init__(self, settings: Nmea, folder: Path) -> None:
        self._port = Serial(str(folder / settings.port), settings.baud, timeout=0, exclusive=True)
        self._unfinished = b""
        self._polled_at: float | None = None
        self._sends_rmc = False
        self._fix_time: object = None

    def poll(self, now: float) -> Inputs:
        data = self._port.read(MAX_BYTES_PER_POLL)
        waited = 0.0 if self._polled_at is None else now - self._polled_at
        self._polled_at = now
        if waited > STALE_AFTER_S or len(data) == MAX_BYTES_PER_POLL:  # of unknown age
            self._port.reset_input_buffer()
            self._unfinished = b""
            return Inputs()
        *lines, unfinished = (self._unfinished + data).split(b"\n")
        self._unfinished = unfinished[-MAX_SENTENCE_BYTES:]
        sentences = [line[line.rfind(b"$") :] for line in lines]  # binary messages may come between
        wanted = [sentence for sentence in sentences if sentence[3:7] in (b"RMC,", b"VTG,")]
        speeds = [speed for sentence in wanted[-MAX_PARSED_PER_POLL:] if (speed := self._speed(sentence)) is not None]
        return Inputs(gnss=[SpeedSample(now, speed) for speed in speeds[-1:]])

    def write(self, output: BoardOutput) -> None:
        pass

    def close(self) -> None:
        self._port.close()

    def _speed(self, sentence: bytes) -> float | None:
        try:
            message = NMEAReader.parse(sentence)
        except (NMEAMessageError, NMEAParseError, NMEATypeError, ValueError):
            return None
        if message is None:
            return None
        if message.msgID == "RMC":
            fix_time = getattr(message, "time", None)
            usable = getattr(message, "status", "") == "A" and fix_time != self._fix_time
            self._sends_rmc, self._fix_time = True, fix_time
            knots = getattr(message, "spd", None)
        else:
            usable, knots = not self._sends_rmc, getattr(message, "sogn", None)
        usable = usable and (getattr(message, "posMode", "") or "A") in SATELLITE_MODES  # absent before NMEA 2.3
        return knots * KNOT if usable and isinstance(knots, float) and 0 <= knots < math.inf else None
