"""The link between the boards, and where a deployed board keeps its files."""

from attrs import frozen


@frozen
class Link:
    pass


@frozen
class Storage:
    pass
