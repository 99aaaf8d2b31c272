"""What a board keeps on disk: its store and its journal. Their troubles become events, and never stop a vote."""

from collections.abc import Sequence
from pathlib import Path

from hw_adapters.journal.writer import Journal
from hw_adapters.store import Store
from models.config import Config
from models.cycle import BoardOutput
from models.events import Event
from models.stored import StoredState


class Records:
    def __init__(self, name: str, folder: Path | None, config: Config, *, wait: bool = False) -> None:
        """Without a folder there is no journal, and the store is in memory. `wait` is for rigs that outrun the disk."""
        self._name, self._folder, self._config, self._wait = name, folder, config, wait
        self.store = Store(name, folder, wait=wait)
        self._journal: Journal | None = None

    def open_journal(self) -> None:
        if self._folder and not self._journal:
            self._journal = Journal(self._name, self._folder, self._config, wait=self._wait)

    def keep(self, output: BoardOutput, stored: StoredState, notices: Sequence[Event] = ()) -> BoardOutput:
        """Returns the output with all the events that were journalled."""
        self.store.save(stored)
        extra = self.store.problems(output.t)
        if self._journal:
            extra += self._journal.problems(output.t)
        if notices or extra:
            output = output._replace(events=(*output.events, *notices, *extra))
        if self._journal:
            self._journal.append(output.events)
        return output

    def set_disk_full(self, full: bool) -> None:
        self.store.disk_full = full
        if self._journal and self._journal.disk_full != full:
            self._journal.settle()
            self._journal.disk_full = full

    def close_journal(self, *, crashed: bool = False) -> None:
        journal, self._journal = self._journal, None
        if journal:
            (journal.abandon if crashed else journal.close)()

    def close(self) -> None:
        self.store.close()
        self.close_journal()
