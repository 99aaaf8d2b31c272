"""The unit of two biaxial accelerometers."""

from attrs import frozen


@frozen
class Biaxial:
    pass
