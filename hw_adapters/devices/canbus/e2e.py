"""A counter and a CRC on a message: AUTOSAR end-to-end protection, profiles 2 and 5, at the start of the data."""

from cantools.autosar.end_to_end import apply_profile2_crc, apply_profile5_crc

from models.config.devices import E2e

HEADER_BITS = {2: 12, 5: 24}
_COUNTER = {2: (1, 0x0F), 5: (2, 0xFF)}  # its byte and its mask


def protected(data: bytes, settings: E2e, counter: int) -> bytes:
    place, mask = _COUNTER[settings.profile]
    counted = bytearray(data)
    counted[place] = counted[place] & ~mask | counter & mask
    apply_crc = apply_profile2_crc if settings.profile == 2 else apply_profile5_crc
    return bytes(apply_crc(bytes(counted), settings.data_ids[counter % len(settings.data_ids)]) or b"")


class E2eCheck:
    def __init__(self, settings: E2e) -> None:
        self._settings = settings
        self._counter: int | None = None

    def fault(self, data: bytes) -> str:
        """Empty for a frame that may be used. After a jump of the counter, the next frame in order is one."""
        place, mask = _COUNTER[self._settings.profile]
        counter = data[place] & mask
        if data != protected(data, self._settings, counter):
            return "wrong CRC"
        step = 1 if self._counter is None else (counter - self._counter) & mask
        self._counter = counter
        return "" if 0 < step <= self._settings.max_step else "counter jumped" if step else "counter stands still"
