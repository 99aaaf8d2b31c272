"""Cold-movement detection."""

from attrs import frozen


@frozen
class ColdMovementDetection:
    pass
