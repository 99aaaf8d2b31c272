"""How to read a logger's own format."""

from attrs import frozen


@frozen
class LogFormat:
    pass
