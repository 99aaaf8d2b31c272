"""`tercet send` and its Python calls, to real boards on loopback."""

import time
from contextlib import closing

import pytest

import tercet as api
from benchmarks.live_rig.boards import LiveRig
from testbed.process import loopback_addresses
from tests.tercet.command import tercet

AUTHORITY = """[[authority]]
identity = 1
end = 900
danger_point = 1000
limits = [[-1000, 20]]
gradients = [[-1000, -5]]
"""


@pytest.fixture
def rig(tmp_path):
    addresses = loopback_addresses((*"abc", "trackside"))
    with closing(LiveRig(tmp_path, addresses)) as made:
        yield made


def eventually(attempt):
    """A loaded machine can hold a board up for longer than a message lives."""
    return any(attempt() for _ in range(10))


@pytest.mark.realtime
def test_authorities_and_virtual_balises_reach_deployed_boards_and_a_refusal_comes_back(rig):
    for name in "abc":
        rig.start(name)
    rig.wait_for(lambda row: row.state == "nominal")
    (file := rig.folder / "messages.toml").write_text(AUTHORITY)
    everywhere = (0, "authority 1: received by a, b, c\n", "")
    assert eventually(lambda: tercet("send", file, "--config", rig.config, "--once") == everywhere)
    assert all('"end":900' in rig.printed(name) for name in "abc")

    authority = api.Authority(2, 950.0, 1000.0, ((-1000.0, 20.0),), ((-1000.0, 0.0),))
    with api.Trackside(rig.config) as trackside:
        assert eventually(lambda: trackside.send_authority(authority) == set("abc"))
        assert eventually(lambda: trackside.send_balise(1, 120.0, 2.0) == set("abc"))
        with pytest.raises(api.InputError, match="cannot send"):
            trackside.send_authority(authority._replace(end="far"))
        assert eventually(lambda: time.sleep(0.3) or '"end":950' in rig.printed("a"))

    def is_refused(identity):
        file.write_text(
            AUTHORITY.replace("identity = 1", f"identity = {identity}").replace("point = 1000", "point = 1")
        )
        return any(receipt.refusals for receipt in api.send(file, rig.config))

    assert any(map(is_refused, range(3, 13)))
    rig.close()
    assert any(
        '"virtual":true' in tercet("playback", "--json", path).out.replace(" ", "")
        for path in rig.folder.glob("*/*-a-*.mcap")
    )


def test_without_boards_the_command_fails_and_bad_input_is_named(rig):
    (file := rig.folder / "messages.toml").write_text("[[virtual_balise]]\nidentity = 4\nlocation = 10\n")
    assert tercet("send", file, "--config", rig.config, "--once")[:2] == (1, "virtual balise 4: received by no board\n")
    (plain := rig.folder / "plain.toml").write_text("")
    assert "link.trackside is not set" in tercet("send", file, "--config", plain).err
    assert "has no [[authority]]" in tercet("send", plain, "--config", rig.config).err
    file.write_text(AUTHORITY.replace("end = 900\n", ""))
    assert "authority[1]" in tercet("send", file, "--config", rig.config).err
