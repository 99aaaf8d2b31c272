"""A campaign's folder. Each run is on disk as soon as it ends, so a kill loses only the runs under way."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from models.errors import InputError
from safety_case.campaign.campaign import READABLE_VERSIONS, Campaign, Header
from safety_case.campaign.ledger import Ledger, as_document, read_ledger
from safety_case.campaign.results import Run
from safety_case.campaign.tables import as_csv, summary
from testbed.run_folder.folder_lock import locked

HEADER, TABLE, SUMMARY = "campaign.json", "runs.csv", "summary.json"


def load_campaign(folder: Path | str) -> Campaign:
    """The runs that a campaign's folder holds, be it finished or not."""
    header, runs = read_ledger(Path(folder), HEADER, Header, Run, READABLE_VERSIONS)
    return _campaign(header, {run.number: run for run in runs})


@contextmanager
def open_campaign(folder: Path, header: Header) -> Iterator["CampaignFolder"]:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, and a campaign needs a folder")
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        yield CampaignFolder(folder, header)


class CampaignFolder:
    def __init__(self, folder: Path, header: Header) -> None:
        self._header, self._ledger = header, Ledger[Run](folder, HEADER, header, derived=(TABLE, SUMMARY))
        self.runs = self._ledger.records
        if self._ledger.is_resumed:
            earlier = load_campaign(folder)
            self._ledger.refuse_another(earlier.header, earlier.header.plan.options, header.plan.options)
            self.runs.update({run.number: run for run in earlier.runs})

    def add(self, run: Run) -> None:
        self._ledger.add(run.number, run)

    def finish(self) -> Campaign:
        """The files are the same, byte for byte, in whatever order the runs came."""
        campaign = _campaign(self._header, self.runs)
        self._ledger.finish({TABLE: as_csv(campaign).encode(), SUMMARY: as_document(summary(campaign))})
        return campaign


def _campaign(header: Header, runs: dict[int, Run]) -> Campaign:
    return Campaign(header, tuple(runs[number] for number in sorted(runs)))
