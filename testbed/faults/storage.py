"""Faults of a board's disk. The store is read only at a start, so damage to it comes with a restart."""

from typing import Any

from models.cycle import BoardOutput
from testbed.faults.computation import DOWNTIME, Restart
from testbed.faults.injector import Injector
from testbed.faults.kind import Kind, Need, Timing
from testbed.faults.link import with_a_flipped_bit

_STRAY_BYTES = 64


class DiskFull(Injector):
    proves_itself = True

    def disk_full(self, age: float) -> bool:
        return True

    def output(self, age: float, output: BoardOutput) -> BoardOutput:
        if output.events:  # there was something to journal
            self.prove()
        return output


class CorruptStore(Restart):
    proves_itself = True

    def damaged(self, record: bytes) -> bytes:
        return with_a_flipped_bit(self, record)

    def stored(self, record: bytes | None) -> bytes | None:
        """Where nothing has been stored yet, the board finds stray bytes."""
        if self.proven:
            return record
        self.prove()
        return self.damaged(record or self.random.randbytes(_STRAY_BYTES))


class TornStore(CorruptStore):
    def damaged(self, record: bytes) -> bytes:
        return record[: self.random.randrange(len(record))]


_ON_RESTART: dict[str, Any] = {"parameters": DOWNTIME, "timing": Timing.INSTANT, "signs": ("store_fault",)}

KINDS = (
    Kind(
        "disk_full",
        "storage",
        "Nothing reaches journal or store",
        DiskFull,
        needs=Need.DISK,
        timing=Timing.LASTING,
        signs=("journal_fault", "store_fault"),
    ),
    Kind(
        "store_corrupt",
        "storage",
        "The board restarts, and a bit of its store has flipped",
        CorruptStore,
        **_ON_RESTART,
    ),
    Kind("store_torn", "storage", "The board restarts, and its store is cut short", TornStore, **_ON_RESTART),
)
