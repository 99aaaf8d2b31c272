"""A search's folder. Each run is on disk as soon as it ends, so a kill loses only the runs under way."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from attrs import asdict

from hw_adapters.checked_file import write_atomically
from models.errors import InputError
from safety_case.campaign.ledger import Ledger, as_document, read_ledger
from safety_case.campaign.results import Run
from safety_case.campaign.wording import run_in_words
from safety_case.search.results import FORMAT_VERSION, Header, Search, Tried
from safety_case.search.wording import SCENARIOS, scenario_name, summary
from testbed.run_folder.folder_lock import locked
from testbed.simulation import Scenario
from testbed.simulation.scenario.writing import scenario_text

HEADER, SUMMARY = "search.json", "summary.json"


def load_search(folder: Path | str) -> Search:
    """The runs that a search's folder holds, be it finished or not."""
    header, tried = read_ledger(Path(folder), HEADER, Header, Tried, (FORMAT_VERSION,))
    return _search(header, {each.run.number: each for each in tried})


@contextmanager
def open_search(folder: Path, header: Header) -> Iterator["SearchFolder"]:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, and a search needs a folder")
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        yield SearchFolder(folder, header)


class SearchFolder:
    def __init__(self, folder: Path, header: Header) -> None:
        self._folder, self.header = folder, header
        self._ledger = Ledger[Tried](folder, HEADER, header, derived=(SUMMARY,))
        self.tried = self._ledger.records
        if self._ledger.is_resumed:
            earlier = load_search(folder)
            self._ledger.refuse_another(earlier.header, earlier.header.options, header.options)
            self.tried.update({each.run.number: each for each in earlier.tried})

    def search(self) -> Search:
        return _search(self.header, self.tried)

    def add(self, tried: Tried) -> None:
        self._ledger.add(tried.run.number, tried)

    def has_scenario(self, run: Run) -> bool:
        return (self._folder / scenario_name(run)).exists()

    def add_scenario(self, scenario: Scenario, run: Run) -> None:
        self._ledger.begin()
        (self._folder / SCENARIOS).mkdir(exist_ok=True)
        checkers = "".join(f" --checker {name}" for name in self.header.checkers)
        account = [*run_in_words(run).splitlines(), f"tercet run FILE --strict{checkers} --out DIR"]
        text = "".join(f"# {line}\n" for line in account) + scenario_text(scenario)
        write_atomically(self._folder / scenario_name(run), text.encode())

    def finish(self) -> Search:
        search, scenarios = self.search(), sorted((self._folder / SCENARIOS).glob("run-*.toml"))
        names = [path.relative_to(self._folder).as_posix() for path in scenarios]
        self._ledger.finish(
            {SUMMARY: as_document(asdict(self.header) | summary(search) | {"scenarios": names})}, scenarios
        )
        return search


def _search(header: Header, tried: dict[int, Tried]) -> Search:
    return Search(header, tuple(tried[number] for number in sorted(tried)))
