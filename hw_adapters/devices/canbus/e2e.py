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
    """After a jump of the counter, the next frame in order is used, unless the jump may lead back to old frames.

    It may if it goes back in a message that has not paused, or if it is the same jump as the last one. Then nothing
    is used until the counter has passed its newest value, which a gateway that repeats its last frames never does.
    """

    def __init__(self, settings: E2e) -> None:
        self._settings = settings
        self._counter: int | None = None
        self._newest = self._behind = 0  # the last value that was used, and how far the counter has gone back from it
        self._jump: tuple[int | None, int] | None = None

    def fault(self, data: bytes, *, after_pause: bool = False) -> str:
        """Empty for a frame that may be used."""
        place, mask = _COUNTER[self._settings.profile]
        counter = data[place] & mask
        if data != protected(data, self._settings, counter):
            return "wrong CRC"
        before, self._counter = self._counter, counter
        step = 1 if before is None else (counter - before) & mask
        if step == 0:
            return "counter stands still"
        if step > self._settings.max_step:
            behind = (self._newest - counter) & mask
            may_be_old = (behind <= mask // 2 and not after_pause) or self._jump == (before, counter)
            self._jump, self._behind = (before, counter), behind if may_be_old else 0
            return "counter jumped"
        if step <= self._behind:
            self._behind -= step
            return "counter repeats earlier values"
        self._newest, self._behind = counter, 0
        return ""
