"""The program of a rig's board process; `children` is the other side of its start-up."""

import ctypes
import pickle
import signal
import sys
import traceback
from contextlib import closing, suppress
from multiprocessing.connection import Connection

from hw_adapters.link.protocol import peers_of
from hw_adapters.link.transport import Transport
from models.errors import InputError
from testbed.process import attach
from testbed.rigs import lockstep, realtime_board
from testbed.rigs.host import Setup
from testbed.rigs.tampered_host import host_for

_SERVERS = {"lockstep": lockstep.serve, "realtime": realtime_board.serve}
_MAX_MESSAGE_BYTES = 64_000_000  # in lockstep, one message carries all that a fault puts on a link in a cycle
_PING, _LAST_PING = b"?", b"!"
_PING_INTERVAL_S = 0.01
_PR_SET_PDEATHSIG = 1


def main(server: str, name: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # a stopped board must wake up to see that its rig has died
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGCONT, 0, 0, 0)
    rig = attach()
    try:
        with (
            closing(host_for(_setup(rig))) as host,
            closing(Transport(name, "127.0.0.1:*", _MAX_MESSAGE_BYTES)) as link,
        ):
            _link_up(rig, link, list(peers_of(name)))
            _SERVERS[server](rig, host, link)
    except (EOFError, ConnectionError):
        pass  # the rig has finished, or died
    except Exception as error:
        failure = error if isinstance(error, InputError) else RuntimeError(f"board {name}: {traceback.format_exc()}")
        with suppress(OSError):
            rig.send(failure)


def _setup(rig: Connection) -> Setup:
    try:
        setup: Setup = pickle.loads(rig.recv())
    except (AttributeError, ImportError) as error:
        raise InputError(f"a fault for real processes must be defined in an importable module: {error}") from None
    return setup


def _link_up(rig: Connection, link: Transport, peers: list[str]) -> None:
    rig.send(link.address)
    link.peers.connect({name: address for name, address in rig.recv().items() if name in peers})
    unheard = peers
    while not rig.poll(_PING_INTERVAL_S):
        for peer in peers:
            link.send(peer, _PING)
        heard = link.peers.receive(peers, 0)
        if unheard and not (unheard := [peer for peer in unheard if peer not in heard]):
            rig.send("heard both")
    rig.recv()
    for peer in peers:
        link.send(peer, _LAST_PING)
    for peer in peers:
        while link.peers.receive([peer], _PING_INTERVAL_S).get(peer) != _LAST_PING:
            if rig.poll():
                raise EOFError
    rig.send("ready")


if __name__ == "__main__":
    main(*sys.argv[2:])
