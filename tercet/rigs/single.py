"""The three boards in this process."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from copy import deepcopy

from hw_adapters.link.protocol import peers_of
from models.cycle import Tick
from models.results import ChannelResult
from tercet.rigs.seat import Feed, Report, Setup
from tercet.rigs.tampered_seat import seat_for


class SingleRig:
    def __init__(self, setups: Sequence[Setup]) -> None:
        with ExitStack() as stack:
            self._seats = [
                stack.enter_context(closing(seat_for(setup._replace(tamper=deepcopy(setup.tamper)))))
                for setup in setups
            ]
            self._stack = stack.pop_all()
        self._encode = any(setup.tamper and setup.tamper.disturbs_link for setup in setups)
        self._greeted = False

    def step(self, tick: Tick) -> dict[str, Report]:
        for seat in self._seats:
            seat.sense(Feed.of(tick, seat.name))
        return self._over_the_link(tick.t) if self._encode else self._directly(tick.powered)

    def close(self) -> None:
        self._stack.close()

    def _over_the_link(self, t: float) -> dict[str, Report]:
        sent = {seat.name: seat.frames() for seat in self._seats}
        for seat in self._seats:
            for sender, frames in sent.items():
                for frame in frames.get(seat.name, ()):
                    seat.receive(t, sender, frame)
        return {seat.name: seat.decide() for seat in self._seats}

    def _directly(self, powered: bool) -> dict[str, Report]:
        """An undisturbed link spends the first cycle on greetings, and then hands over every result unchanged."""
        greeted, self._greeted = self._greeted, powered
        heard: dict[str, dict[str, ChannelResult]] = {seat.name: {} for seat in self._seats}
        for sender in self._seats if greeted else ():
            for receiver in peers_of(sender.name):
                if result := sender.result_for(receiver):
                    heard[receiver][sender.name] = result
        return {seat.name: seat.decide(heard[seat.name]) for seat in self._seats}
