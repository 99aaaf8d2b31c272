"""What `tercet coast` does: a `study` of one run, shown as `text` or saved as `files`."""

from tercet.coasting.files import figures, save
from tercet.coasting.study import Question, study
from tercet.coasting.text import as_text

__all__ = ["Question", "as_text", "figures", "save", "study"]
