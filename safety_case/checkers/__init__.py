"""Judges of a run. They see the outputs and the truth, and share no code with the channels or the voter."""

from safety_case.checkers.bounds import DistanceInBounds, PositionInBounds, SpeedInBounds
from safety_case.checkers.braking import NoNeedlessBraking
from safety_case.checkers.checker import Checker, Finding, Trial
from safety_case.checkers.culprit import RightCulprit
from safety_case.checkers.danger_point import DangerPointHeld
from safety_case.checkers.detection import DetectedInTime
from safety_case.checkers.fail_safe import BrakesWithoutSpeed
from safety_case.checkers.movement import NoRollAway, SpeedLimitHeld
from safety_case.checkers.recovery import Recovers
from safety_case.checkers.standstill import NoFalseStandstill

CHECKERS: tuple[type[Checker], ...] = (
    SpeedInBounds,
    DistanceInBounds,
    PositionInBounds,
    NoFalseStandstill,
    DangerPointHeld,
    SpeedLimitHeld,
    NoRollAway,
    BrakesWithoutSpeed,
    DetectedInTime,
    RightCulprit,
    NoNeedlessBraking,
    Recovers,
)
HAZARD_CHECKERS = tuple(checker for checker in CHECKERS if checker.hazardous)
OF_ODOMETRY = tuple(each.name for each in (SpeedInBounds, DistanceInBounds, PositionInBounds, NoFalseStandstill))

__all__ = ["CHECKERS", "HAZARD_CHECKERS", "OF_ODOMETRY", "Checker", "Finding", "Trial"]
