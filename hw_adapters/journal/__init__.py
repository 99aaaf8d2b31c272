"""Each board's hash-chained record of what happened, in one SQLite file."""

from hw_adapters.journal.chain import Record
from hw_adapters.journal.database import journal_path
from hw_adapters.journal.reader import journal_paths, journals_in, read_records
from hw_adapters.journal.writer import Journal

__all__ = ["Journal", "Record", "journal_path", "journal_paths", "journals_in", "read_records"]
