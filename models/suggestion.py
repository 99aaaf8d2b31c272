"""What to tell a user who has given an unknown name."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 20


def nearest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the known one that is most like it, or else a list of them."""
    word, names = word.lower(), {name.lower(): name for name in known}
    if close := get_close_matches(word, names, n=1) or [name for name in names if word and word in name]:
        return f"; did you mean {names[close[0]]}?"
    listed = ", ".join(list(names.values())[:_MOST_LISTED]) or "none"
    return f"; the known ones are {listed}{' and more' if len(names) > _MOST_LISTED else ''}"
