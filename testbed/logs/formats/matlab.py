"""MATLAB's MAT files: versions 5 to 7, which SciPy reads whole, and 7.3, which is HDF5 and is streamed.

The vectors of one length in one struct make a table. Column 2 of a matrix `m` is `m.2`.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from models.errors import InputError
from testbed.logs.formats.table import Block, Request, Table, reading
from testbed.logs.rows import BLOCK_ROWS

MAX_WHOLE_BYTES = 10**9
MAX_MATRIX_COLUMNS = 1000
_MAX_DEPTH = 8

_Key = tuple[str, ...]  # the names of the structs that an array is in, and its own


def tables(path: Path, request: Request) -> list[Table]:
    groups: dict[tuple[_Key, int], list[tuple[_Key, int | None]]] = {}
    with _arrays(path) as arrays:
        for key, array in arrays.items():
            length, width = max(array.shape), array.size // max(array.shape)
            if length > 1 and width <= MAX_MATRIX_COLUMNS:
                columns = [(key, None)] if width == 1 else [(key, index) for index in range(width)]
                groups.setdefault((key[:-1], length), []).extend(columns)
    return [_Vectors(path, ".".join(parents), length, columns) for (parents, length), columns in groups.items()]


class _Vectors(Table):
    def __init__(self, path: Path, struct: str, length: int, columns: Sequence[tuple[_Key, int | None]]) -> None:
        headings = [key[-1] if index is None else f"{key[-1]}.{index + 1}" for key, index in columns]
        super().__init__(f"{path}, struct {struct}" if struct else str(path), headings, struct)
        self._path, self._length, self._columns = path, length, columns

    def blocks(self, places: Sequence[int]) -> Iterator[Block]:
        wanted = [self._columns[place] for place in places]
        with _arrays(self._path, list({key[0] for key, _ in wanted})) as arrays:
            for first in range(0, self._length, BLOCK_ROWS):
                rows = slice(first, min(first + BLOCK_ROWS, self._length))
                columns = [_column(arrays[key], rows, index or 0) for key, index in wanted]
                yield Block(range(rows.start + 1, rows.stop + 1), columns)


def _column(array: Any, rows: slice, index: int) -> Any:
    """Time runs along a matrix's longer side."""
    if array.ndim == 1:
        return array[rows]
    return array[rows, index] if array.shape[0] >= array.shape[1] else array[index, rows]


@contextmanager
def _arrays(path: Path, variables: list[str] | None = None) -> Iterator[dict[_Key, Any]]:
    with reading(path, "a MAT file"), path.open("rb") as stream:
        if stream.peek(10).startswith((b"MATLAB 7.3", b"\x89HDF")):
            import h5py

            with h5py.File(path) as file:
                yield dict(_walk(file, ()))
            return
        from scipy.io import loadmat

        if path.stat().st_size > MAX_WHOLE_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MAX_WHOLE_BYTES / 1e9:g} GB; save it with -v7.3")
        yield dict(_walk(loadmat(path, appendmat=False, variable_names=variables, simplify_cells=True), ()))


def _walk(struct: Any, parents: _Key) -> Iterator[tuple[_Key, Any]]:
    for name, value in struct.items():
        if name.startswith(("#", "__")) or getattr(value, "attrs", {}).get("MATLAB_class") == b"char":
            continue
        if hasattr(value, "items") and len(parents) < _MAX_DEPTH:
            yield from _walk(value, (*parents, name))
        elif hasattr(value, "dtype") and value.dtype.kind in "fiub" and value.ndim in (1, 2) and value.size:
            yield (*parents, name), value
