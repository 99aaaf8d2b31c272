"""The brakes, and how the train is supervised."""

from attrs import frozen


@frozen
class Brakes:
    pass


@frozen
class Supervising:
    pass
