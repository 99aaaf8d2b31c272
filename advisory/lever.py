"""From the curve that a guide aims at to an action and a lever position."""

from math import inf, sqrt

from advisory.advice import Action
from advisory.guides import Guide
from advisory.planning.section import Section

_POWER_GAPS = (0.4, 1.2)  # m/s under the target at which POWER ends and begins
_COASTING_GAP = (0.05, 0.05)  # m/s under the target at which COAST ends, and more for each second of settling time
_SHORTEST_COAST = 6.0  # s
_BRAKING_GAP = 0.3  # m/s over its goal at which BRAKE begins
_FALLING_CAP, _LEAST_BRAKING = 0.2, 0.1  # m/s2


def steer(
    guide: Guide, location: float, speed: float, shown: Action, cap: float, cap_rate: float
) -> tuple[Action, float, float, float]:
    """The action, speed, lever and acceleration of an `Advice`.

    `shown` is the action now on display. `cap` is a speed to stay under that changes by `cap_rate` each second.
    """
    section = guide.section
    settling = _settling_time(section)
    cell, energy = section.cell_at(location), speed * speed / 2
    reach = speed * settling + min(settling, 0.5) ** 2
    aim = max(section.nodes[cell + 1], location + reach)
    target = section.value_at(guide.target, aim)
    drag, full_power = section.drag(cell, speed), section.full_power(speed)

    wanted = min((target - energy) / (aim - location), section.train.max_acceleration) + drag
    under_cap = (cap - speed) / settling + cap_rate + drag
    force = min(max(wanted, 0.0), full_power, _under_ceiling(section, cell, location, speed, reach), under_cap)
    aimed_speed = min(sqrt(2 * target), cap)

    goal = _braking_goal(guide, location, speed, reach, shown)
    if goal is None and _brakes_for_cap(under_cap, speed - cap, cap_rate, shown):
        goal = cap
    # A coast goes on through a touch of excess speed, well within the margin, or noise would make the advice flicker.
    least_force = -section.settings.speed_margin / (3 * settling) if shown is Action.COAST else 0.0
    if goal is not None:
        action, aimed_speed, force = Action.BRAKE, min(goal, cap), min(force, 0.0)
    elif force >= least_force and _coasts(guide, location, speed, drag, wanted, aimed_speed, shown):
        action, force = Action.COAST, 0.0
        aimed_speed = min(section.limits[cell], cap)
    elif force > 0 and aimed_speed - speed > _POWER_GAPS[shown is not Action.POWER]:
        action = Action.POWER
    else:
        action = Action.HOLD
        aimed_speed = min(max(aimed_speed, speed), section.limits[cell], cap)
    full = full_power if force > 0 else section.full_brake(speed)
    lever = max(force / full, -1.0) if full > 0 else 0.0
    return action, aimed_speed, lever, lever * full - drag


def _settling_time(section: Section) -> float:
    """Closing every gap no faster than this also keeps the jerk within the train's limit."""
    train = section.train
    if train.max_jerk == inf:
        return section.settings.settling_time
    return section.settings.settling_time + (train.braking + section.full_power(0.0)) / train.max_jerk


def _under_ceiling(section: Section, cell: int, location: float, speed: float, reach: float) -> float:
    """The greatest force with which the train stays under the ceiling for the next `reach` metres."""
    energy, ceiling = speed * speed / 2, section.ceiling
    if location >= section.end:
        return -inf
    ahead = min(location + reach, section.end)
    acceleration = (section.value_at(ceiling.__getitem__, ahead) - energy) / (ahead - location)
    drag = section.drag(cell, speed)
    for node in range(cell + 1, section.cell_at(ahead) + 1):
        # A node just ahead must not turn a hair of excess into full braking.
        firmest = min((ceiling[node] - ceiling[node - 1]) / (section.nodes[node] - section.nodes[node - 1]), 0.0)
        acceleration = min(acceleration, max((ceiling[node] - energy) / (section.nodes[node] - location), firmest))
        drag = min(drag, section.drag(node, speed))
    return acceleration + drag


def _braking_goal(guide: Guide, location: float, speed: float, reach: float, shown: Action) -> float | None:
    """The speed to brake to, if the train meets a braking curve within the driver's reaction time."""
    section, braking = guide.section, shown is Action.BRAKE
    if location >= section.end or guide.says_brake(location, speed):
        return section.end_speed
    warning = reach + speed * (section.settings.reaction_time + (2.0 if braking else 0.0))
    for place in (location + reach, location + warning, location):
        corner = section.corners[section.cell_at(place)]
        if corner is None:
            continue
        goal = sqrt(2 * section.ceiling[corner])
        lowest = section.value_at(section.ceiling.__getitem__, min(location + warning, section.nodes[corner]))
        if speed * speed / 2 > lowest and speed > goal + (0.0 if braking else _BRAKING_GAP):
            return goal
    return None


def _brakes_for_cap(force: float, excess: float, cap_rate: float, shown: Action) -> bool:
    if shown is Action.BRAKE:
        return force < 0 and (cap_rate < -_FALLING_CAP / 2 or excess > 0)
    return force < -_LEAST_BRAKING and (cap_rate < -_FALLING_CAP or excess > _BRAKING_GAP)


def _coasts(
    guide: Guide, location: float, speed: float, drag: float, wanted: float, aimed_speed: float, shown: Action
) -> bool:
    """Coasting is advised if it will last, and then goes on until the train is clearly too slow."""
    if shown is Action.COAST:
        gap = _COASTING_GAP[0] + _COASTING_GAP[1] * guide.section.settings.settling_time
        return wanted <= 0 or speed > max(aimed_speed - gap, 0.99 * aimed_speed)
    if wanted > 0:
        return False
    length = speed * _SHORTEST_COAST
    return speed * speed / 2 - drag * length >= guide.section.value_at(guide.target, location + length)
