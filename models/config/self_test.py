"""The self-test at every stop."""

from attrs import frozen


@frozen
class SelfTest:
    pass
