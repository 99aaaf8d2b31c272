"""What `tercet faults` prints."""

from testbed.faults import KINDS
from testbed.faults.description import listing


def test_every_name_stands_clear_of_its_summary():
    rows = [line.split(maxsplit=1) for line in listing(KINDS.values()).splitlines() if line.startswith("  ")]
    assert rows == [[kind.name, kind.summary] for kind in KINDS.values()]
