"""What passes between a board, the driver's desk and the brakes."""

from typing import NamedTuple


class Cab(NamedTuple):
    direction: int = 1  # selected: 1 forward, -1 reverse, 0 neutral
    lever: float = 0.0  # -1 full brake to 1 full power
    acknowledge: bool = False
    standby: bool = False  # the desk is closed, so the train must not move
    shut_down: bool = False  # the driver asks to power off
    staff_responsible: bool = False  # a button: the driver takes the responsibility for moving without an authority


class BrakeFeedback(NamedTuple):
    """The electric brake's own account of itself. Shares are of its nominal force at the present speed."""

    demand: float  # read at the brake's input, after slide protection has reduced it
    torque: float
    controller_healthy: bool


class BrakeCommand(NamedTuple):
    """The default stops the train, and holds it."""

    emergency: bool = True
    spring: bool = True
    service: bool = False
    traction_cut: bool = True
    level: int = 0  # the electric brake's control level; one past the last means none is left


RELEASED = BrakeCommand(emergency=False, spring=False, traction_cut=False)
RELAYS_OPEN = BrakeCommand(service=True)  # as without power
