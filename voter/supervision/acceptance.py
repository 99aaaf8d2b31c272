"""Which authorities are taken, and what they keep of the one before."""

from itertools import pairwise
from math import inf
from operator import lt

from models.authority import Authority
from models.braking.curve import slope_deceleration
from models.braking.steps import Steps
from models.config import Config
from models.interval import Interval
from models.stored import HeldAuthority
from models.units import PER_MILLE

Profile = tuple[tuple[float, float], ...]

SOURCES = ("radio", "balise", "virtual balise")
MAX_ENTRIES = 250  # so that the curves are ready well within a cycle
MAX_LOCATION_M = 1e8
SPEEDS = (0.1, 200.0)  # m/s
LEAST_DECELERATION = 0.01  # m/s2
_WRAP, _NEAR_THE_WRAP = 2**16, 256
_MAX_IDENTITY = 2**63


def refusal(
    new: Authority, held: HeldAuthority, position: Interval | None, may_be_reversing: bool, config: Config
) -> str | None:
    """Why an authority cannot be used, whatever its identity."""
    return (
        senseless(new, config)
        or _too_steep(new, config)
        or _wrong_way(new, may_be_reversing)
        or _out_of_place(new, held, position)
    )


def is_usable(in_force: Authority, config: Config) -> bool:
    """It may hold the entries of two messages."""
    return not (senseless(in_force, config, 2 * MAX_ENTRIES) or _too_steep(in_force, config))


def senseless(new: Authority, config: Config, entries: int = MAX_ENTRIES) -> str | None:
    """Every comparison is one that NaN fails."""
    steepest = config.vehicle.max_gradient * PER_MILLE * (1 + 1e-9)
    return (
        _senseless_ends(new)
        or _senseless_profile("speed limit", new.limits, entries, *SPEEDS)
        or _senseless_profile("gradient", new.gradients, entries, -steepest, steepest)
    )


def is_newer(identity: int, than: int) -> bool:
    """Identities rise, but for a counter of 16 bits that has just wrapped."""
    if 0 <= identity < _WRAP and 0 <= than < _WRAP and abs(identity - than) > _WRAP - _NEAR_THE_WRAP:
        return identity < than
    return identity > than


def is_stricter(new: Authority, current: Authority) -> bool:
    """Whether it forbids anything that the current one allows."""
    releases = (inf if each.release_speed is None else each.release_speed for each in (new, current))
    return (
        new.end < current.end
        or new.danger_point < current.danger_point
        or lt(*releases)
        or _is_lower(new.limits, current.limits, current.danger_point)
        or _is_lower(new.gradients, current.gradients, current.danger_point)
    )


def begins_ahead(authority: Authority, position: Interval | None) -> bool:
    return position is not None and _start(authority) > position.high


def plain(message: Authority) -> Authority:
    """In floats and tuples, so that it equals itself after a trip through the store."""
    return message._replace(
        identity=int(message.identity) if abs(message.identity) < _MAX_IDENTITY else -_MAX_IDENTITY,
        end=float(message.end),
        danger_point=float(message.danger_point),
        limits=tuple((float(start), float(value)) for start, value in message.limits),
        gradients=tuple((float(start), float(value)) for start, value in message.gradients),
        release_speed=None if message.release_speed is None else float(message.release_speed),
    )


def joined(new: Authority, current: Authority | None, position: Interval | None, config: Config) -> Authority:
    """A new authority may begin at the front, while the rest of the train still stands on the old one."""
    if current is None or not (_adjoins(new, current) or (position and not begins_ahead(new, position))):
        return new
    rear = position.low - config.supervision.train_length if position else -inf
    return new._replace(
        limits=_joined(new.limits, current.limits, rear), gradients=_joined(new.gradients, current.gradients, rear)
    )


def _adjoins(new: Authority, current: Authority) -> bool:
    """An authority says nothing of the line beyond its danger point."""
    return _start(new) <= current.danger_point


def _start(authority: Authority) -> float:
    return max(authority.limits[0][0], authority.gradients[0][0])


def _joined(new: Profile, old: Profile, rear: float) -> Profile:
    earlier = [entry for entry in old if entry[0] < new[0][0]]
    left_behind = max(sum(start <= rear for start, _ in earlier) - 1, 0)
    return (*earlier[left_behind:][-MAX_ENTRIES:], *new)


def _is_lower(new: Profile, current: Profile, until: float) -> bool:
    ours, theirs = Steps(current), Steps(new)
    places = [start for start, _ in (*new, *current) if new[0][0] <= start < until]
    return any(theirs.after(place)[1] < ours.after(place)[1] for place in places)


def _senseless_ends(new: Authority) -> str | None:
    if new.identity == -_MAX_IDENTITY:
        return "its identity is no number of 63 bits"
    if new.source not in SOURCES:
        return f"its source is none of {', '.join(SOURCES)}"
    if not (abs(new.end) <= MAX_LOCATION_M and abs(new.danger_point) <= MAX_LOCATION_M):
        return f"its end and danger point must be numbers within {MAX_LOCATION_M:g} m"
    if new.danger_point < new.end:
        return f"its danger point, {new.danger_point:g} m, lies before its end, {new.end:g} m"
    if new.release_speed is not None and not 0 <= new.release_speed <= SPEEDS[1]:
        return f"its release speed, {new.release_speed:g} m/s, is not from 0 to {SPEEDS[1]:g}"
    return None


def _senseless_profile(name: str, profile: Profile, entries: int, low: float, high: float) -> str | None:
    if not 0 < len(profile) <= entries:
        return f"it has {len(profile)} {name}s, and needs 1 to {entries}"
    for start, value in profile:
        if not abs(start) <= MAX_LOCATION_M:
            return f"a {name} begins at {start:g} m"
        if not low <= value <= high:
            return f"the {name} at {start:g} m is {value:g}, not from {low:g} to {high:g}"
    if not all(first[0] < second[0] for first, second in pairwise(profile)):
        return f"its {name}s are not listed by rising location"
    return None


def _too_steep(new: Authority, config: Config) -> str | None:
    weakest = min(rate for _, rate in (*config.brakes.guaranteed, *config.brakes.service))
    start, gradient = min(new.gradients, key=lambda entry: entry[1])
    if weakest + slope_deceleration(gradient, config.supervision.rotating_mass) < LEAST_DECELERATION:
        return f"the brakes cannot stop the train on the gradient at {start:g} m"
    return None


def _wrong_way(new: Authority, may_be_reversing: bool) -> str | None:
    return "its balise may have been passed in reverse" if new.source != "radio" and may_be_reversing else None


def _out_of_place(new: Authority, held: HeldAuthority, position: Interval | None) -> str | None:
    """The line before it must be known, or behind the front. A refused message may have changed what is known."""
    current = held.in_force
    if current and _adjoins(new, current) and held.refused is None:
        return None
    if begins_ahead(new, position):
        return f"its limits or gradients begin only at {_start(new):g} m, ahead of what is known"
    if current and position is None and _start(new) > _start(current):
        return f"the line before {_start(new):g} m is undescribed, and the train may be on it"
    return None
