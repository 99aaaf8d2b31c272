"""Which run to try next: a new one, or a variation of one that came close to a hazard.

Runs compete only within their niche, which is a checker, a number of faults and a kind of odometry. So the search keeps
at every way to fail, and not only at the one whose margin happens to be smallest.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import groupby
from random import Random

from safety_case.campaign.envelope import IDEAL
from safety_case.campaign.results import Outcome
from safety_case.search.candidates import choices_of, drawn
from safety_case.search.results import Candidate, Header, Tried

_NEW_SHARE = 0.6
_KEPT = 12  # runs in a niche
_FATIGUE = 0.08  # added to a run's margin for each variation of it, so that a dead end is left
_PROGRESS = 0.02
_CLOSE = 0.6  # a larger margin is no lead
_LEAST_LAG, _LAG_SHARE = 6, 0.1
_STEP = 0.12  # of a choice, 1 sigma
_NEARLY_ONE = 0.999_999
_TOPICS = {"fault": 4, "line": 4, "journey": 2, "driver": 2, "signaller": 2, "equipment": 2, "noise": 1}


class Strategy:
    """A candidate follows from the seed and from results that lag some way behind it.

    So the runs are the same on any number of workers, and after any interruption.
    """

    def __init__(self, header: Header) -> None:
        self._header = header
        self._niches: defaultdict[tuple[str, int, bool], list[tuple[float, int]]] = defaultdict(list)
        self._variations: Counter[int] = Counter()
        self._learned = 0
        self.number = 0  # of the next candidate

    def propose(self, results: Mapping[int, Tried]) -> Candidate | None:
        """None while a result that it rests on is missing."""
        number = self.number
        while self._learned < number - max(_LEAST_LAG, int(_LAG_SHARE * number)):
            if self._learned not in results:
                return None
            self._learn(results[self._learned], results)
            self._learned += 1
        self.number += 1
        random = Random(f"search {self._header.seed} {number} strategy")
        leads = [
            lead for niche in sorted(self._niches) if (lead := min(map(self._tired, self._niches[niche])))[0] < _CLOSE
        ]
        if random.random() < _NEW_SHARE or not leads:
            return Candidate(number, origin=number)
        parent = random.choices(leads, [_CLOSE - margin for margin, _ in leads])[0][1]
        self._variations[parent] += 1
        return (
            results[number].candidate if number in results else self._varied(results[parent].candidate, number, random)
        )

    def _learn(self, tried: Tried, results: Mapping[int, Tried]) -> None:
        """A hazard is no lead: its variations would only find it again. Nor is a variation that came no closer."""
        run, parent = tried.run, tried.candidate.parent
        if run.outcome is Outcome.HAZARDOUS or any(each.first_effect is None for each in run.faults):
            return
        for checker, margin in run.margins.items():
            if parent is None or margin < results[parent].run.margins.get(checker, 1) - _PROGRESS:
                niche = self._niches[checker, len(run.faults), IDEAL in run.envelope.equipment]
                niche[:] = sorted([*niche, (margin, run.number)], key=self._tired)[:_KEPT]

    def _tired(self, entry: tuple[float, int]) -> tuple[float, int]:
        margin, number = entry
        return margin + _FATIGUE * self._variations[number], number

    def _varied(self, parent: Candidate, number: int, random: Random) -> Candidate:
        choices, fixed = choices_of(self._header, parent), dict(parent.fixed)
        drawn(self._header, parent, choices)
        topics = {topic: list(names) for topic, names in groupby(sorted(choices.made), _topic) if topic in _TOPICS}
        for topic in random.choices(list(topics), [_TOPICS[each] for each in topics], k=random.randint(2, 5)):
            name = topics[topic][int(len(topics[topic]) * random.random() ** 2)]
            fixed[name] = round(_moved(choices.made[name], random), 6)
        return Candidate(number, parent.origin, parent.number, fixed)


def _topic(name: str) -> str:
    return name.partition(".")[0]


def _moved(choice: float, random: Random) -> float:
    """A little, to anywhere, or to an end of its range, where hazards tend to lie."""
    (moved,) = random.choices((random.gauss(choice, _STEP), random.random(), random.choice((0.0, 1.0))), (5, 3, 2))
    return min(max(moved, 0.0), _NEARLY_ONE)
