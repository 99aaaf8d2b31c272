"""Self-tests and cold-movement detection."""

from attrs import frozen


@frozen
class SelfTest:
    pass


@frozen
class ColdMovementDetection:
    pass
