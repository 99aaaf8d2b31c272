"""A store of format version 2, as commit 0b568cc wrote it. The file is never written again."""

import shutil
from pathlib import Path

import pytest

from hw_adapters.store import Store
from models.authority import Authority
from models.config import Config
from models.decision import Part
from models.events import EventLog
from models.stored import HeldAuthority, Restrictions, StoredState
from models.supervision import Cause
from tests.voter.supervision.bench import voted
from voter.supervision.authority import AuthorityKeeper

SEVEN = Authority(7, 3000.0, 3050.0, ((-5.0, 25.0),), ((-500.0, 0.0),))
HELD = HeldAuthority(SEVEN, SEVEN._replace(limits=((-500.0, 3.0), (-5.0, 25.0))), refused=9)


@pytest.fixture
def state(tmp_path):
    return Store("a", shutil.copytree(Path(__file__).with_name("version_2"), tmp_path / "copy"), wait=True).load()


def test_the_store_is_still_read(state):
    restrictions = Restrictions(True, (Cause.AUTHORITY_LOST,), 1, HELD, (Part.DESK,))
    assert state == StoredState(restrictions=restrictions, failed_sensor=True)


@pytest.mark.parametrize(("identity", "is_taken"), [(7, False), (8, False), (9, True)])
def test_its_refused_authority_still_bars_the_older_ones(state, identity, is_taken):
    keeper = AuthorityKeeper(Config(), EventLog(), state.restrictions.authority)
    keeper.receive(0.0, SEVEN._replace(identity=identity), voted())
    assert (keeper.valid(0.0) is not None) == is_taken
