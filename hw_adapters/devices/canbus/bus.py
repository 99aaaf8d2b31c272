"""One CAN bus as a device."""

from functools import partial
from pathlib import Path

import can

from hw_adapters.devices.canbus.decoding import Decoder
from hw_adapters.devices.canbus.encoding import Encoder
from hw_adapters.devices.canbus.port import FrameId, Port
from hw_adapters.devices.canbus.signals import Dbc
from hw_adapters.devices.device import Opener, Troubles
from models.brakes import BrakeCommand
from models.config.devices import CanBus
from models.cycle import BoardOutput
from models.errors import InputError
from models.events import EventLog
from models.results import State, Vote
from models.samples import Inputs

PROBE_EVERY_S = 0.25
_DEAD_RELAYS = BrakeCommand(service=True)


def can_opener(name: str, settings: CanBus, events: EventLog, folder: Path) -> Opener:
    """Checks the DBC file and the names now, so that only the bus can fail later."""
    if settings.interface not in can.VALID_INTERFACES:
        known = ", ".join(sorted(can.VALID_INTERFACES))
        raise InputError(f"devices.{name}.interface is {settings.interface!r}, not one of {known}")
    dbc = Dbc(folder / settings.dbc, f"devices.{name}", settings.e2e)
    decoder = Decoder(dbc, settings, Troubles(events, "input_dropped", device=name))
    return Opener(name, partial(CanDevice, name, settings, decoder, Encoder(dbc, settings), events), decoder.fields)


class CanDevice:
    def __init__(self, name: str, settings: CanBus, decoder: Decoder, encoder: Encoder, events: EventLog) -> None:
        self._name, self._decoder, self._encoder, self._events = name, decoder, encoder, events
        self._port = Port(settings, [*decoder.frame_ids, *encoder.frame_ids])
        self._queued: dict[FrameId, float] = {}  # since when a frame of ours has been waiting for the wire
        self._stuck = self._fault = ""

    def poll(self, now: float) -> Inputs:
        frames = self._port.receive()
        for _, frame in frames:
            if not frame.is_rx and self._queued.pop((frame.arbitration_id, frame.is_extended_id), None) is not None:
                self._stuck = ""
        return self._decoder.decode(now, frames)

    def write(self, output: BoardOutput) -> None:
        """A frame that cannot go out now is dropped, since the next cycle has a newer one. Reading goes on."""
        try:
            self._send(output)
            fault = self._stuck
        except can.CanError as error:
            fault = str(error)
        if fault and not self._fault:
            self._events.add("device", device=self._name, state="not_sending", cause=fault)
        elif self._fault and not fault:
            self._events.add("device", device=self._name, state="sending")
        self._fault = fault

    def close(self) -> None:
        self._port.close()

    def _send(self, output: BoardOutput) -> None:
        """The kernel keeps queued frames through a break in the bus, so no vote is queued behind another.

        A queued frame can also be lost. The probes that find out say "safe", which does no harm however late it comes.
        """
        self._encoder.count()
        for frame_id in self._encoder.frame_ids:
            sent = output
            if frame_id in self._queued:
                if output.t - self._queued[frame_id] < PROBE_EVERY_S:
                    continue
                self._stuck = "its frames do not reach the bus"
                brakes = _DEAD_RELAYS._replace(level=output.brakes.level)
                sent = BoardOutput(t=output.t, result=output.result, vote=Vote(State.SAFE, {}), brakes=brakes)
            self._port.send(self._encoder.encode(frame_id, sent))
            if self._port.echoes:
                self._queued[frame_id] = output.t
