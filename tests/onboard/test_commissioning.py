"""A start position and a repair reach a board through its store, in a rig as in a deployment."""

import pytest

from hw_adapters.files.toml import load_config
from hw_adapters.store import Store, exclusive_use
from models.config import Config
from models.decision import Part
from models.interval import around
from models.results import Health
from models.samples import Inputs
from models.stored import Restrictions, StoredState
from onboard.board import Board
from onboard.commissioning import load_for_start
from tests.tercet.command import tercet


@pytest.fixture
def commission(tmp_path):
    config = tmp_path / "board.toml"
    config.write_text('storage.folder = "."\nsurvey.start_position = 120\n')
    return lambda *options: tercet("commission", "--channel", "a", "--config", config, *options)


def store(folder):
    return Store("a", folder, wait=True)


@pytest.mark.parametrize(("options", "position"), [((), 120), (("--position", "-7.5"), -7.5)])
def test_a_position_serves_for_one_start(commission, tmp_path, options, position):
    assert commission(*options).status == 0
    assert load_for_start(store(tmp_path)).commissioning.position == around(position, 1.0)
    assert load_for_start(store(tmp_path)).commissioning is None


def test_a_position_that_cannot_be_taken_off_the_disk_is_not_used(commission, tmp_path):
    commission()
    full = store(tmp_path)
    full.disk_full = True
    assert load_for_start(full).commissioning is None


def test_a_board_says_that_it_does_not_use_a_start_position_from_its_configuration(commission, tmp_path):
    config = load_config(tmp_path / "board.toml")
    (told,) = (
        e.details for e in Board("a", config, StoredState(), 1, None).events.drain(0) if e.kind == "start_position"
    )
    assert (told["used"], "tercet commission" in told["cause"]) == (False, True)


@pytest.mark.parametrize("failure", [{"failed_sensor": True}, {"failed_parts": (Part.SPRING_RELAY,)}])
def test_a_failed_test_outlasts_restarts_until_the_board_is_repaired(commission, tmp_path, failure):
    def restarted():
        own = store(tmp_path)
        board = Board("a", Config(), load_for_start(own), 1, None)
        health = board.sense(0.0, Inputs(), True).health
        board.decide()
        own.save(board.stored)
        return health is Health.SELF_TEST_FAILED, board.stored.restrictions[:3]

    store(tmp_path).save(StoredState(restrictions=Restrictions(tripped=True, level=1), **failure))
    assert restarted() == restarted() == (True, (True, (), 1))
    assert commission("--repaired").status == 0
    assert restarted() == (False, (True, (), 0))


def test_a_running_board_and_a_senseless_position_are_refused(commission, tmp_path):
    with exclusive_use(tmp_path, "a"):
        assert "is running" in commission().err
    assert commission("--position", "nan").status == 2
    assert not (tmp_path / "store-a.json").exists()
