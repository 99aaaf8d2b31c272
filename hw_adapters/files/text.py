"""The one place where bytes become text."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TextIO

from models.errors import InputError

MAX_TEXT_CHARACTERS = 16_000_000

_SPLIT_CHARACTER = re.compile(r"[^\x00-\x7f]\\")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_HEAD_BYTES = 512
_GZIP = b"\x1f\x8b"
_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"%PDF": "a PDF",
    b"SQLite format": "a database",
    b"\x89": "a binary file",
}


def _as_code_page(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are taken as Windows-1252. Keys and numbers are ASCII, so only names can suffer."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("tercet.code_page", _as_code_page)


def code_page_hint(text: str) -> str:
    """For a file that does not parse. In Shift JIS, GBK and Big5 a character's second byte can read as a backslash."""
    return "; if it is in an East Asian code page, save it as UTF-8" if _SPLIT_CHARACTER.search(text) else ""


def read_text(path: Path | str, limit: int = MAX_TEXT_CHARACTERS) -> str:
    with open_text(Path(path)) as stream:
        text = stream.read(limit + 1)
    if len(text) > limit:
        raise InputError(f"{path}: is longer than the limit of {limit:,} characters")
    return text


@contextmanager
def open_text(path: Path, errors: str = "tercet.code_page") -> Iterator[TextIO]:
    """Stream a file, gzipped or not, in any common encoding and with any line ending.

    `errors` names the handler for bytes that are not UTF-8, in a file with no mark of another encoding.
    """
    if path.is_dir():
        raise InputError(f"{path}: is a folder, not a file")
    try:
        with ExitStack() as stack:
            raw: io.BufferedReader | gzip.GzipFile = stack.enter_context(path.open("rb"))
            if raw.peek(2).startswith(_GZIP):
                raw = stack.enter_context(gzip.GzipFile(fileobj=raw))
            yield stack.enter_context(as_text(raw, str(path), errors))
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"{path}: the compressed data is damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None


def as_text(raw: Any, name: str, errors: str) -> TextIO:
    """`raw` is a binary stream that can `peek`."""
    encoding = _encoding(name, raw.peek(_HEAD_BYTES)[:_HEAD_BYTES])
    return io.TextIOWrapper(raw, encoding, errors if encoding == "utf-8-sig" else "replace")


def _encoding(name: str, head: bytes) -> str:
    for marks, encoding in _MARKS:
        if head.startswith(marks):
            return encoding
    for signature, kind in _NOT_TEXT.items():
        if head.startswith(signature):
            raise InputError(f"{name}: is {kind}, not text")
    head = head.rstrip(b"\0") or head  # a power cut leaves zeros at the end
    even, odd = head[0::2].count(0), head[1::2].count(0)
    is_wide = abs(even - odd) > len(head) / 4  # UTF-16 without a mark: every other byte of Latin text is zero
    encoding = ("utf-16-be" if even > odd else "utf-16-le") if is_wide else "utf-8-sig"
    text = head.decode(encoding, "replace")
    if len(_CONTROL.findall(text)) > len(text) / 25:
        raise InputError(f"{name}: is a binary file, not text")
    return encoding
