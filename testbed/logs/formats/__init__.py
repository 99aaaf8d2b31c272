"""One reader for each format. Each has `tables(path, request)`, and is loaded only when a file needs it."""

import gzip
import re
import zipfile
import zlib
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from models.errors import InputError
from testbed.logs.formats.table import Request, Table, reading

MAX_FILE_BYTES = 16 * 10**9


class Format(NamedTuple):
    kind: str
    reader: str  # its module
    signature: bytes = b"(?!)"  # a pattern for the file's first bytes


_TEXT = Format("a CSV file", "text")
_WORKBOOK = Format("an Excel workbook", "workbook")
_ARCHIVE = Format("a zip archive", "archive", b"PK\x03\x04")
_RECORDINGS = Format("a board's recording", "recordings", b"\x89MCAP.{16}tercet")
_ROS_2 = Format("a ROS 2 bag", "ros", b"\x89MCAP|SQLite format 3.*CREATE TABLE (schema|topics)")
_CAN_TEXT = (
    Format("a candump log", "can_log", rb"\s*\(\d+\.\d+\)\s+\S+\s+[0-9A-Fa-f]+(#|\s+\[)"),
    Format("a Vector ASC log", "can_log", rb"(.*[\r\n])?base +(hex|dec) +timestamps"),
)
_FORMATS = (
    Format("a Parquet file", "parquet", b"PAR1"),
    Format("a MAT file", "matlab", rb"MATLAB \d\.\d MAT|\x89HDF"),
    Format("an ASAM MDF file", "mdf", b"MDF     |UnFinMF "),
    Format("a ROS 1 bag", "ros", b"#ROSBAG V2"),
    Format("a Vector BLF log", "can_log", b"LOGG.\0"),
    _RECORDINGS,
    _ROS_2,
    _ARCHIVE,
    *_CAN_TEXT,
)


def open_tables(path: Path, request: Request) -> list[Table]:
    """The format is told from the content, whatever the file is called."""
    if path.is_file() and path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES / 1e9:g} GB")
    found = _format_of(path)
    try:
        with reading(path, found.kind):
            tables: list[Table] = import_module(f"{__name__}.{found.reader}").tables(path, request)
    except ImportError as error:
        cure = f"reading it needs {(error.name or 'a library').partition('.')[0]}: pip install 'tercet[formats]'"
        raise InputError(f"{path}: is {found.kind}, and {cure}") from None
    if not tables:
        raise InputError(f"{path}: is {found.kind} with no columns of numbers")
    return tables


def recordings_in(folder: Path) -> list[Path]:
    """They may also lie one folder down, as when each board's folder was copied."""
    return sorted([*folder.glob("recording-*.mcap"), *folder.glob("*/recording-*.mcap")], key=lambda path: path.name)


def files_of(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return recordings_in(path) or sorted(each for each in path.iterdir() if each.is_file())


def _format_of(path: Path) -> Format:
    if path.is_dir():
        if (path / "metadata.yaml").is_file():
            return _ROS_2
        if recordings_in(path):
            return _RECORDINGS
        raise InputError(f"{path}: is a folder, with neither a ROS 2 bag nor the boards' recordings in it")
    head, formats = _head(path)
    found = next((each for each in formats if re.match(each.signature, head, re.DOTALL)), _TEXT)
    if found is _ARCHIVE:
        with reading(path, "a zip archive or a workbook"), zipfile.ZipFile(path) as archive:
            return _WORKBOOK if "xl/workbook.xml" in archive.namelist() else _ARCHIVE
    return found


def _head(path: Path) -> tuple[bytes, tuple[Format, ...]]:
    """The first bytes, and the formats that they may show. The text reader says why a file cannot be read."""
    with suppress(OSError, EOFError, zlib.error):
        if path.is_file():
            with path.open("rb") as stream:
                if stream.peek(2).startswith(b"\x1f\x8b"):
                    return _narrowed(gzip.GzipFile(fileobj=stream).read(4096)), _CAN_TEXT
                return _narrowed(stream.read(4096)), _FORMATS
    return b"", ()


def _narrowed(head: bytes) -> bytes:
    is_wide = head.startswith((b"\xff\xfe", b"\xfe\xff"))
    return head.decode("utf-16", "replace").encode() if is_wide else head.removeprefix(b"\xef\xbb\xbf")
