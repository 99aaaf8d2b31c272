"""Three `tercet board` processes, each with a network namespace and a clock of its own, on a moving train."""

import shutil
import signal
import subprocess
import time
from bisect import bisect_right
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import pairwise, permutations

import pytest

from benchmarks.live_rig.boards import LiveRig
from benchmarks.live_rig.clock import true_time
from benchmarks.live_rig.train import motion
from testbed.records.playback import play_back
from testbed.records.recording import Recording

pytestmark = pytest.mark.realtime

HOSTS = {"a": "192.0.2.1", "b": "192.0.2.2", "c": "192.0.2.3"}  # they exist only inside the namespaces
# Twice the default cycle and timeout, so that a slow machine keeps up.
SETTINGS = "odometry.cycle = 0.1\nlink.timeout = 0.36\nodometry.probation = 0.5"
WATCHDOG_S = 0.3  # a relay drops this long after its board's last output
STALL_S = 0.2  # between two outputs of a running board: the machine, not the fault, has then held it up
ATTEMPTS = 3


class Network:
    """Each pair of namespaces has a cable. A namespace lasts as long as its `cat`, so none outlives the test."""

    def __init__(self, stack):
        self._pids = {}
        for name in HOSTS:
            holder = ["unshare", "--net", "sh", "-c", "echo && exec cat"]
            process = stack.enter_context(subprocess.Popen(holder, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
            if not process.stdout.readline():
                raise PermissionError("unshare --net failed")
            self._pids[name] = process.pid
        self.homes = {name: ["nsenter", "--target", str(pid), "--net"] for name, pid in self._pids.items()}
        for one, other in ("ab", "ac", "bc"):
            self._run(one, f"ip link add to-{other} type veth peer name to-{one} netns {self._pids[other]}")
        for one, other in permutations(HOSTS, 2):
            self._run(one, f"ip address add {HOSTS[one]} peer {HOSTS[other]} dev to-{other}")
            self._run(one, f"ip link set to-{other} up")
        for name in HOSTS:
            self._run(name, "nft add table inet faults")
            self._run(name, "nft add chain inet faults input { type filter hook input priority 0 ; }")

    @contextmanager
    def dropping(self, *directions, percent=100):
        for sender, receiver in directions:
            share = f"numgen random mod 100 < {percent}" if percent < 100 else ""
            self._run(receiver, f"nft add rule inet faults input iifname to-{sender} {share} drop")
        try:
            yield
        finally:
            for name in HOSTS:
                self._run(name, "nft flush chain inet faults input")

    def _run(self, name, command):
        subprocess.run([*self.homes[name], *command.split()], check=True, capture_output=True)


@pytest.fixture
def network():
    if missing := [tool for tool in ("unshare", "nsenter", "ip", "nft") if not shutil.which(tool)]:
        pytest.skip(f"network namespaces need {missing[0]}")
    with ExitStack() as stack:
        try:
            made = Network(stack)
        except (PermissionError, subprocess.CalledProcessError) as error:
            pytest.skip(f"network namespaces are not permitted here: {error}")
        yield made


class Stalled(Exception):
    """The machine held up a second board, so the boards were right to brake."""


@contextmanager
def departed(network, folder):
    addresses = {name: f"{host}:7301" for name, host in HOSTS.items()}
    with closing(LiveRig(folder, addresses, SETTINGS, network.homes)) as rig:
        for name in "cab":
            rig.start(name)
            rig.wait_for(lambda _: True, [name])
        rig.wait_until_nominal()
        rig.depart()
        yield rig


def braked(rig, since, until):
    """Whether the relays, wired 2-out-of-3, were open at any time."""
    rows = [rig.rows(name) for name in HOSTS]
    times = [[row.written for row in own] for own in rows]

    def closed(own, written, t):
        last = own[bisect_right(written, t) - 1]
        return not last.emergency and t - last.written <= WATCHDOG_S

    moments = (since + step / 100 for step in range(int((until - since) * 100)))
    return any(sum(closed(*board, t) for board in zip(rows, times, strict=True)) < 2 for t in moments)


def stalled(rig, since, until, names):
    spans = (
        [row.written for row in rig.rows(name, since - 2 * WATCHDOG_S) if row.written < until] + [until]
        for name in names
    )
    return any(later - earlier > STALL_S for times in spans for earlier, later in pairwise(times))


def ride_through(rig, fault, victim=None):
    since = true_time()
    fault()
    # A brake is released only at standstill, and this train ignores its brakes.
    rig.wait_for(lambda row: row.state == "nominal" and (not row.emergency or braked(rig, since, true_time())))
    until = true_time()
    assert not misses(rig)
    if braked(rig, since, until):
        assert stalled(rig, since, until, [name for name in HOSTS if name != victim]), f"{fault.__name__} braked"
        raise Stalled


def misses(rig):
    def holds_the_truth(row):
        _, speed, distance = motion(row.t - rig.departure)
        return row.speed[0] <= speed <= row.speed[2] and row.distance[0] <= distance <= row.distance[2]

    return [row for name in HOSTS for row in rig.rows(name) if row.speed and not holds_the_truth(row)]


def test_boards_ride_through_restarts_stops_and_cuts_and_every_cycle_can_be_replayed(network, tmp_path_factory):
    for _ in range(ATTEMPTS):
        with suppress(Stalled), departed(network, tmp_path_factory.mktemp("boards")) as rig:
            meet_each_fault(network, rig)
            return
    pytest.skip("this machine is too busy to keep the boards' cycle")


def test_the_bounds_hold_while_a_fifth_of_all_packets_is_lost_and_the_boards_recover(network, tmp_path):
    with departed(network, tmp_path) as rig:
        rig.wait_for(lambda row: row.speed and row.speed[1] > 1)
        with network.dropping(*permutations(HOSTS, 2), percent=20):
            time.sleep(4)
        rig.wait_for(lambda row: row.state == "nominal")
        assert not misses(rig)


def meet_each_fault(network, rig):
    def missed(name, *by):
        rig.wait_for(lambda row: name in row.excluded, by)

    def stop():
        rig.processes["b"].send_signal(signal.SIGSTOP)
        missed("b", "a", "c")
        time.sleep(1)
        rig.processes["b"].send_signal(signal.SIGCONT)

    def cut():
        with network.dropping("ab", "ba"):
            missed("a", "b")
            missed("b", "a")
            time.sleep(1)

    def one_way_cut():
        with network.dropping("ca"):
            missed("c", "a")
            time.sleep(1)

    for fault, victim in ((cut, None), (one_way_cut, None), (stop, "b")):
        ride_through(rig, fault, victim)
    for name in HOSTS:

        def restart(name=name):
            rig.kill(name)
            missed(name, *rig.processes)
            rig.start(name)

        ride_through(rig, restart, name)

    rig.wait_for(lambda row: row.speed and row.speed[1] > 5)
    rig.kill("a", "c")
    lost = true_time()
    rig.wait_for(lambda row: row.state == "safe", "b")
    rig.wait_for(lambda row: row.t > lost + 0.7, "b")
    assert all(row.emergency and row.speed is None for row in rig.rows("b") if row.t > lost + 0.4)
    rig.close()

    assert not misses(rig)
    recordings = sorted(rig.folder.glob("tercet-data/recording-b-*.mcap"))
    replayed = [each for path in recordings for each in play_back(Recording(path))]
    assert all(each.exact for each in replayed)
    assert len(replayed) > 0.9 * len(rig.rows("b"))
