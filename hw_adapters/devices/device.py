"""What every adapter, a user's own included, must do."""

from typing import Protocol

from models.cycle import BoardOutput
from models.samples import Inputs


class DeviceError(Exception):
    """The device cannot be used as it is now."""


class Device(Protocol):
    """Made open. No method may block. One that raises has the device closed, and made anew a little later."""

    def poll(self, now: float) -> Inputs:
        """What arrived since the last call, oldest first. `now` and every stamp are of time.monotonic()."""

    def write(self, output: BoardOutput) -> None:
        """Act on a cycle's result."""

    def close(self) -> None: ...
