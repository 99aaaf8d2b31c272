"""The devices that a deployed board reads and drives."""

from attrs import frozen


@frozen
class Devices:
    pass
