"""The run folder: what `replay` and `run` leave behind. Start at `writer.py`."""
