"""The run folder: what `replay` and `run` leave behind. Start at `writer.py`."""

from tercet.run_folder.about import About
from tercet.run_folder.writer import record

__all__ = ["About", "record"]
