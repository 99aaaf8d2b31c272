"""Apache Parquet. A field of a struct is the column `struct.field`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from testbed.logs.formats.table import Block, Request, Table, reading
from testbed.logs.rows import BLOCK_ROWS


def tables(path: Path, request: Request) -> list[Table]:
    return [_Parquet(path)]


class _Parquet(Table):
    def __init__(self, path: Path) -> None:
        super().__init__(str(path), _flat(pq.read_schema(path).empty_table()).column_names)
        self._path = path

    def blocks(self, places: Sequence[int]) -> Iterator[Block]:
        names, first = [self.headings[place] for place in places], 1
        with reading(self.name, "a Parquet file"), pq.ParquetFile(self._path, buffer_size=2**20) as file:
            for batch in file.iter_batches(BLOCK_ROWS, columns=list(dict.fromkeys(names)), use_threads=False):
                table = _flat(pa.table(batch))
                yield Block(range(first, first + len(table)), [_cells(table[name]) for name in names])
                first += len(table)


def _flat(table: Any) -> Any:
    while any(map(pa.types.is_struct, table.schema.types)):
        table = table.flatten()
    return table


def _cells(column: Any) -> Any:
    """An array would hold whole numbers with nulls as floats, which lose the low bits of a 64-bit counter."""
    kind = column.type
    is_plain = pa.types.is_floating(kind) or pa.types.is_timestamp(kind) or pa.types.is_duration(kind)
    return (
        column.to_numpy() if is_plain or (pa.types.is_integer(kind) and not column.null_count) else column.to_pylist()
    )
