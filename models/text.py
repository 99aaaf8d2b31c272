"""Text for users: safe to print, and helpful about a name that is not known."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_MOST_LISTED = 20
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL.sub("?", text.encode(errors="replace").decode())


def boards_named(names: Sequence[str]) -> str:
    return f"boards {', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else f"board {names[0]}"


def nearest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """The end of a message about an unknown word: the known one that is most like it, or else a list of them."""
    word, names = word.lower(), {name.lower(): name for name in known}
    if close := get_close_matches(word, names, n=1) or [name for name in names if word and word in name]:
        return f"; did you mean {names[close[0]]}?"
    listed = ", ".join(list(names.values())[:_MOST_LISTED]) or "none"
    return otherwise or f"; the known ones are {listed}{' and more' if len(names) > _MOST_LISTED else ''}"
