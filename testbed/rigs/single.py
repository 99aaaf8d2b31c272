"""The three boards in this process."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from copy import deepcopy

from hw_adapters.link.protocol import Message
from testbed.rigs.host import Feed, Report, Setup
from testbed.rigs.tampered_host import host_for
from testbed.world import Tick


class SingleRig:
    def __init__(self, setups: Sequence[Setup]) -> None:
        with ExitStack() as stack:
            self._hosts = [
                stack.enter_context(closing(host_for(setup._replace(tamper=deepcopy(setup.tamper)))))
                for setup in setups
            ]
            self._stack = stack.pop_all()
        self._encode = any(setup.tamper and setup.tamper.disturbs_link for setup in setups)
        self._greeted = False

    def step(self, tick: Tick) -> dict[str, Report]:
        for host in self._hosts:
            host.sense(Feed.of(tick, host.name))
        return self._over_the_link(tick.t) if self._encode else self._directly(tick.powered)

    def close(self) -> None:
        self._stack.close()

    def _over_the_link(self, t: float) -> dict[str, Report]:
        sent = {host.name: host.frames() for host in self._hosts}
        for host in self._hosts:
            for sender, frames in sent.items():
                for frame in frames.get(host.name, ()):
                    host.receive(t, sender, frame)
        return {host.name: host.decide() for host in self._hosts}

    def _directly(self, powered: bool) -> dict[str, Report]:
        """An undisturbed link spends the first cycle on greetings, and then hands over every result unchanged."""
        greeted, self._greeted = self._greeted, powered
        heard: dict[str, dict[str, Message]] = {host.name: {} for host in self._hosts}
        for sender in self._hosts if greeted else ():
            sender.tell(heard)
        return {host.name: host.decide(heard[host.name]) for host in self._hosts}
