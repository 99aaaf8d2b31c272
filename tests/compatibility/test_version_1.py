"""What release 0.1.0 wrote. Every later release must open it, so the files are never written again."""

import shutil
from pathlib import Path

from hw_adapters.journal.database import journal_path
from hw_adapters.store import Store
from safety_case.campaign.folder import load_campaign
from testbed.records.journal_reader import read_records
from testbed.records.verification import verify
from tests.testbed.records.folders import STATE, kinds, ticks, write_journal

FOLDER = Path(__file__).with_name("version_1")
SEAL = "63d663c0709bffcb91519d3d56aa10cae318d9af4ce0cb1b6402a9cfb66690cf"


def test_the_manifest_still_vouches_for_its_files():
    assert verify(FOLDER, SEAL).damage == []


def test_the_store_is_still_read(tmp_path):
    assert Store("a", shutil.copytree(FOLDER, tmp_path / "copy"), wait=True).load() == STATE


def test_the_journal_is_still_read_and_continued(tmp_path):
    record = list(read_records(journal_path(FOLDER, "a")))[1]
    assert (record.t, record.kind, record.software) == (12.5, "state", "0.1.0")
    assert record.values == {"state": "nominal", "previous": "starting"}
    path = write_journal(shutil.copytree(FOLDER, tmp_path / "copy"), ticks(1))
    assert kinds(path) == ["journal_opened", "state", "journal_closed", "journal_opened", "tick", "journal_closed"]


def test_a_campaign_still_opens():
    campaign = load_campaign(FOLDER.with_name("campaign_1"))
    assert (campaign.header.version, len(campaign.runs)) == (1, 2)
    assert campaign.runs[0].faults[0].first_effect is not None
