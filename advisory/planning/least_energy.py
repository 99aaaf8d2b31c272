"""The speed curves that use the least traction energy, from the slowest to flat out.

Put a price on time, and ask what one more joule of kinetic energy is worth, at each place and speed, in traction and
time saved later. Power pays while it is worth more than the joule that it costs. So each price gives one curve: power
below it, hold on it, coast above it. A cruising speed, coasting ahead of restrictions, descents and the stop, and a
run-up to a hill all follow from that. The worth is Pontryagin's costate, carried back from the stop for every speed.
"""

from array import array

import numpy as np
from numpy.typing import NDArray

from advisory.planning.section import Section, Target

Floats = NDArray[np.float64]

PRICES = np.geomspace(2e-3, 500.0, 46)  # of time, in W per kg of inertia
RANKS = (0.0, len(PRICES) + 1.0)  # from the floor, through the prices, to the ceiling
_SPEED_STEPS = 800  # fewer blur the worth where braking begins, and cost up to 1 % of energy


class Curves:
    def __init__(self, section: Section) -> None:
        self._curves = [array("d", curve) for curve in (section.floor, *_sweep(section).T.tolist(), section.ceiling)]

    def at_rank(self, rank: float) -> Target:
        """A higher rank is faster. Between two prices it is a blend of their curves."""
        index = min(int(rank), len(self._curves) - 2)
        slower, faster, share = self._curves[index], self._curves[index + 1], rank - index
        return lambda node: slower[node] + share * (faster[node] - slower[node])


def _sweep(section: Section) -> Floats:
    """The energy up to which power pays, shape (nodes, prices)."""
    grid = np.linspace(0.0, np.sqrt(2 * max(section.ceiling)), _SPEED_STEPS) ** 2 / 2
    traction = np.array(section.train.traction.speeds), np.array(section.train.traction.forces) / section.inertia
    targets = np.full((len(section.nodes), len(PRICES)), section.ceiling[-1])
    next_energies, next_worth = np.array([section.ceiling[-1]]), np.zeros((1, len(PRICES)))
    for cell in reversed(range(len(section.drags))):
        floor, ceiling = section.floor[cell], section.ceiling[cell]
        energies = np.concatenate(([floor], grid[(grid > floor) & (grid < ceiling)], [ceiling]))
        length = section.nodes[cell + 1] - section.nodes[cell]
        constant, linear, square = section.drags[cell]
        speeds = np.sqrt(2 * energies)
        force = np.interp(speeds, *traction)
        coasted = energies - (constant + (linear + square * speeds) * speeds) * length
        powered = np.minimum(coasted + force * length, energies + section.train.max_acceleration * length)

        # Energy that the brake takes is worth nothing, and energy that saves holding power is worth exactly its cost.
        if_coasting = _rows_at(coasted, next_energies, next_worth) * (coasted <= next_energies[-1])[:, None]
        fade = np.exp((np.interp(speeds + 0.1, *traction) - force) / 0.1 * length / np.maximum(speeds, 5.0))
        if_powering = 1 + (_rows_at(powered, next_energies, next_worth) - 1) * fade[:, None]
        target = targets[cell + 1]
        worth = np.where(coasted[:, None] >= target, if_coasting, np.where(powered[:, None] <= target, if_powering, 1))
        worth += (PRICES / speeds[:, None] ** 3 - worth * (linear / speeds + 2 * square)[:, None]) * length

        targets[cell] = _break_even(energies, worth)
        next_energies, next_worth = energies, worth
    return targets


def _rows_at(energies: Floats, known: Floats, rows: Floats) -> Floats:
    place = np.interp(energies, known, np.arange(len(known)))
    below = place.astype(int)
    first: Floats = rows[below]
    between: Floats = first + (rows[np.minimum(below + 1, len(known) - 1)] - first) * (place - below)[:, None]
    return between


def _break_even(energies: Floats, worth: Floats) -> Floats:
    """For each price, the highest energy whose worth is 1."""
    pays = worth >= 1
    below = np.where(pays.any(axis=0), len(energies) - 1 - pays[::-1].argmax(axis=0), 0)
    above = np.minimum(below + 1, len(energies) - 1)
    prices = np.arange(worth.shape[1])
    surplus, fall = worth[below, prices] - 1, worth[below, prices] - worth[above, prices]
    share = np.clip(surplus / np.maximum(fall, 1e-12), 0.0, 1.0)
    even: Floats = energies[below] + share * (energies[above] - energies[below])
    return even
