"""What the monitor shows: a column for each board, with its channel above its voter."""

from collections.abc import Callable, Mapping

from rich import box
from rich.console import Group
from rich.table import Table
from rich.text import Text

from advisory.advice import Advice, advice_text
from hw_adapters.link.codec import MalformedError, pack, unpack
from hw_adapters.link.status import BoardStatus
from models.interval import Interval
from models.results import Health, State
from models.supervision import Status
from models.text import printable
from models.units import KMH

GOOD, DOUBTFUL, BAD, FAINT = "green", "yellow", "bold red", "dim"
STATE_STYLES = {State.NOMINAL: GOOD, State.DEGRADED: DOUBTFUL, State.STARTING: DOUBTFUL, State.SAFE: BAD}
Rows = Mapping[str, Callable[[BoardStatus], Text]]


def view(addresses: Mapping[str, str], statuses: Mapping[str, BoardStatus]) -> Group:
    """A board that is missing from `statuses` is silent."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, expand=True, padding=(0, 0, 0, 1))
    table.add_column(no_wrap=True)
    for name, address in addresses.items():
        table.add_column(Text.assemble(f"{name} ", (address, FAINT)), ratio=1, overflow="fold")
    for rows in (CHANNEL_ROWS, VOTER_ROWS):
        for number, (label, cell) in enumerate(rows.items()):
            absent = Text("" if number else "silent", BAD)
            cells = (cell(statuses[name]) if name in statuses else absent for name in addresses)
            table.add_row(Text(label, "" if number else "bold"), *cells)
        table.add_row()
    return Group(_headline(statuses), _advice(statuses), table)


def _headline(statuses: Mapping[str, BoardStatus]) -> Text:
    """Only what two boards say. One that the monitor cannot hear may still be running."""
    if len(statuses) < 2:
        return Text(f"Tercet: {'one board' if statuses else 'no board'} heard, so the vote is not known", BAD)
    states = [status.vote.state for status in statuses.values()]
    state = next((state for state in states if states.count(state) >= 2), None)
    braking = [status.brakes.emergency for status in statuses.values()]
    brake = ("applied", BAD) if sum(braking) >= 2 else ("released", GOOD)
    if sorted(braking) == [False, True]:
        brake = ("not known", DOUBTFUL)
    verdict = (state.value, STATE_STYLES[state]) if state else ("voters differ", DOUBTFUL)
    voices = [suspect for status in statuses.values() for suspect in status.suspects]
    faulty = "".join(f"; faulty: {each.board} {each.part}" for each in sorted(set(voices)) if voices.count(each) > 1)
    return Text.assemble("Tercet: ", verdict, ", emergency brake ", brake, (printable(faulty), BAD), style="bold")


def _advice(statuses: Mapping[str, BoardStatus]) -> Text:
    values = next((status.advice for status in statuses.values() if status.advice), None)
    try:
        advice = unpack(Advice, pack(values), lenient=True)
    except MalformedError:
        return Text()
    return Text(f"Advice: {printable(advice_text(advice))}", f"bold {DOUBTFUL}" if advice.prompt else "")


def _interval(interval: Interval | None, unit: float = 1.0) -> Text:
    if interval is None:
        return Text("-", FAINT)
    low, value, high = (end / unit for end in interval)
    return Text.assemble(f"{value:z.1f} ", (f"-{value - low:.1f} +{high - value:.1f}", FAINT))


def _words(words: Mapping[str, bool], style: str, otherwise: str = "-", otherwise_style: str = FAINT) -> Text:
    shown = ", ".join(word for word, holds in words.items() if holds)
    return Text(printable(shown), style) if shown else Text(otherwise, otherwise_style)


def _health(status: BoardStatus) -> Text:
    health = status.result.health
    return Text(health.replace("_", " "), {Health.OK: GOOD, Health.STARTING: DOUBTFUL}.get(health, BAD))


def _brakes(status: BoardStatus) -> Text:
    brakes = status.brakes
    applied = {"emergency": brakes.emergency, "spring": brakes.spring, "service": brakes.service}
    applied["traction cut"] = brakes.traction_cut and not (brakes.emergency or brakes.service)  # those always cut it
    return _words(applied, BAD, "released", GOOD)


def _supervision(status: BoardStatus) -> Text:
    if (limits := status.supervision) is None:
        return Text("-", FAINT)
    style = {Status.NORMAL: GOOD, Status.INDICATION: DOUBTFUL}.get(limits.status, BAD)
    return Text(limits.status.replace("_", " "), style)


def _permitted(status: BoardStatus) -> Text:
    if (limits := status.supervision) is None:
        return Text("-", FAINT)
    target = "" if limits.target_distance is None else f", target {limits.target_distance:.0f} m"
    return Text(f"{limits.permitted / KMH:.0f}{target}")


CHANNEL_ROWS: Rows = {
    "Channel": _health,
    " lanes": lambda s: Text(printable(s.result.lanes) or "-"),
    " speed km/h": lambda s: _interval(s.result.speed, KMH),
    " distance m": lambda s: _interval(s.result.distance),
}
VOTER_ROWS: Rows = {
    "Voter": lambda s: Text(s.vote.state.value, STATE_STYLES[s.vote.state]),
    " selected": lambda s: Text(printable(s.vote.selected) or "-"),
    " excluded": lambda s: _words({f"{name} {reason}": True for name, reason in s.vote.excluded.items()}, DOUBTFUL),
    " speed km/h": lambda s: _interval(s.vote.speed, KMH),
    " distance m": lambda s: _interval(s.vote.distance),
    " position m": lambda s: _interval(s.vote.position),
    " motion": lambda s: _words({"standstill": s.vote.standstill, "slip": s.vote.slip}, ""),
    " mode": lambda s: Text(s.supervision.mode.replace("_", " ") if s.supervision else "-"),
    " supervision": _supervision,
    " permitted km/h": _permitted,
    " brakes": _brakes,
    " brake level": lambda s: Text(str(s.brakes.level), DOUBTFUL if s.brakes.level else ""),
    " cycle": lambda s: Text(f"{s.latency * 1000:.0f} ms, {s.overruns} missed", DOUBTFUL if s.overruns else ""),
}
