"""The English words that are understood in a value table. Nothing is guessed from any other name."""

import re
from collections.abc import Mapping

Vocabulary = Mapping[str, int]  # what the phrases that match each pattern say

_UNKNOWN = re.compile(
    r"\b(error|faulty?|fail(ed|ure)?|defect(ive)?|invalid|unknown|undefined|unavailable|reserved|sna|snv|n ?a"
    r"|init(iali[sz]\w+)?|time ?out|not ?(available|valid|used|defined|supported|installed|ready)"
    r"|no (data|value|signal))\b"
)
_NEGATION = re.compile(r"\b(not|no|non)\b")
_NO_FAULT = "no (?:error|fault|failure)"
_STANDSTILL = "stand ?still|standing|still|stop(?:ped)?|stationary|halt|at rest|zero speed"


def _flag(active: str, inactive: str) -> Vocabulary:
    return {f"{active}|not? (?:{inactive})": 1, f"{inactive}|not? (?:{active})": 0}


ZERO: Vocabulary = {f"{_STANDSTILL}|zero|neutral|coast(?:ing)?|released|idle|no (?:demand|brake|traction)": 0}
NOTCHES: Vocabulary = {"full|max(?:imum)?|min(?:imum)?|notch|brake|braking|traction|power|emergency": 0}
DIRECTIONS: Vocabulary = {
    "forwards?|fwd|fw|f|ahead": 1,
    "reverse|reversing|backwards?|back|rev|bwd|r": -1,
    "neutral|n|off|none|park|no direction": 0,
}
STANDSTILL = _flag(_STANDSTILL, "moving|motion|running|rolling")
HEALTHY = _flag("healthy|ok|good", "error|faulty?|failed|failure|defect(?:ive)?")
CLOSED = _flag("closed|energi[sz]ed", "open|de ?energi[sz]ed")
PRESSED = _flag("pressed|pushed|acknowledged", "released")
YES_OR_NO = _flag("on|true|yes|active|set", "off|false|no|inactive")  # which does not say of what


def says(name: str, vocabulary: Vocabulary) -> int | None:
    """None unless the name says one thing only, and neither denies nor doubts it."""
    words, values = _words(name), list(vocabulary.values())
    phrases = re.compile("|".join(rf"\b({pattern})\b" for pattern in vocabulary))
    said = {values[(match.lastindex or 0) - 1] for match in phrases.finditer(words)}
    rest = phrases.sub("", words)
    return said.pop() if len(said) == 1 and not _NEGATION.search(rest) and not _UNKNOWN.search(rest) else None


def says_unknown(name: str) -> bool:
    return bool(_UNKNOWN.search(re.sub(_NO_FAULT, "", _words(name))))


def names_a_measurement(name: str, value: float, *, is_share: bool) -> bool:
    """Only zero and a lever's notches have a use for a name. Any other is taken for "unknown", in any language."""
    is_notch = is_share and abs(round(value)) <= 100 and says(name, NOTCHES) is not None
    return is_notch or (abs(value) < 1e-9 and says(name, ZERO) is not None)


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))
