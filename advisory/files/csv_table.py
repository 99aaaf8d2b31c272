"""A CSV file as spreadsheets, loggers and people write it."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from contextlib import closing, suppress
from difflib import get_close_matches
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TextIO

from hw_adapters.files.text import open_text
from models.errors import InputError

MAX_LINE_CHARACTERS = 65_536
MAX_TITLE_LINES = 2000
HEAD_LINES = 200  # the header is looked for in so many at a time, and the decimal mark in so many below it
UNDECODED = "surrogateescape"  # keeps the bytes that are not UTF-8, so that a table can tell where they were

Lines = Callable[[], Generator[str, None, None]]  # from the start at each call; an empty line ends a cut-off file
Row = tuple[int, list[str]]  # its line number and its cells

_RECENT_ROWS = 30  # show what a whole last line looks like
_TAIL_LINES = 4 * _RECENT_ROWS
_DELIMITERS = ",;\t|"
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?")
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_NUMBERS_ONLY = re.compile(r"[-+\d.,;|\s]*")
_UNDECODED_WORD = re.compile(r"\w{0,20}[\udc80-\udcff][\w\udc80-\udcff]*")
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPREADSHEET_ERROR = re.compile(r"#(N/?[AV]|[A-Z/0]+[!?]|#+)")
_PADDING = " \t\n\xa0\0\x1a\ufeff"


class Stretch(NamedTuple):
    """A part of a table. A reader that can make sense of its `lines` as they stand need not ask for its `rows`."""

    first_line: int
    lines: list[str]  # none where only the rows can be trusted
    rows: Iterator[Row]


def normalise(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip(_PADDING + "#").casefold())


def lines_of_file(path: Path) -> Generator[str, None, None]:
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError(f"{path}: is a pipe or a device; save it as a file first")
    with open_text(path, UNDECODED) as stream:
        with suppress(EOFError):
            yield from lines_of_stream(stream)
            return
        yield ""  # the compressed file is cut off


def lines_of_stream(stream: TextIO) -> Iterator[str]:
    return iter(partial(stream.readline, MAX_LINE_CHARACTERS), "")


class Table:
    """The header is the line with the most `known` names. Rows are streamed, and can be read more than once."""

    def __init__(
        self, path: Path | str, known: Collection[str], lines: Lines | None = None, *, numbered: bool = False
    ) -> None:
        """With `lines`, the path only names them. If `numbered`, there need be no header: columns are then 1, 2, 3."""
        self.path = path
        self.notes: list[str] = []
        self._source = lines or partial(lines_of_file, Path(path))
        self._ends_whole = True
        self._guessed: dict[int, str] = {}  # by line: a word that was not UTF-8
        wanted = {normalise(name) for name in known}
        with closing(self._lines()) as source:
            head = list(islice(source, HEAD_LINES))
            found, self.header_line, self.delimiter = self._find_header(head, wanted)
            while found < 2 and len(head) < MAX_TITLE_LINES and (more := list(islice(source, HEAD_LINES))):
                head += more
                found, self.header_line, self.delimiter = self._find_header(head, wanted, len(head) - len(more))
            head += islice(source, HEAD_LINES)
        if found < 2:
            found, self.header_line, self.delimiter = self._find_header(head[:MAX_TITLE_LINES], wanted)
        self.is_recognised = found > 0
        if numbered and not found:
            self.header_line, self.delimiter, width = _find_first_row(head)
            self.headings = [str(number) for number in range(1, width + 1)]
            wanted = set(self.headings)
        else:
            self.headings = [cell.strip(_PADDING) for cell in _split(head[self.header_line - 1], self.delimiter)]
        while self.headings and not self.headings[-1]:
            self.headings.pop()
        self.names = [normalise(heading) for heading in self.headings]
        self.decimal_mark = self._find_decimal_mark(head[self.header_line :][:HEAD_LINES], wanted)

    @property
    def code_page_warnings(self) -> list[str]:
        """For the header and the rows read so far. No file says which code page it is in."""
        cause = "is not UTF-8, and was read as Windows-1252"
        return [
            f'{self.path}, line {line}: {cause}; if "{word}" is garbled, save the file as UTF-8'
            for line, word in self._guessed.items()
            if line >= self.header_line
        ][:1]

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def find(self, name: str) -> int | None:
        places = [index for index, own in enumerate(self.names) if own == normalise(name)]
        if len(places) > 1:
            raise self.error(self.header_line, f"column {name} appears {len(places)} times")
        return places[0] if places else None

    def require(self, name: str) -> int:
        index = self.find(name)
        if index is None:
            close = get_close_matches(normalise(name), self.names, n=1)
            hint = f'is "{self.headings[self.names.index(close[0])]}" meant?' if close else self.listing
            raise self.error(self.header_line, f"column {name} is missing; {hint}")
        return index

    @property
    def listing(self) -> str:
        return f"the header has {', '.join(self.headings)[:300]!r}"

    def number(self, cell: str, line: int, column: str) -> float | None:
        """None for an empty cell. What 1,234 means is decided by the file's other numbers."""
        text = cell.strip(_PADDING).replace("\N{MINUS SIGN}", "-")
        if not text:
            return None
        if decimal := _DECIMAL.fullmatch(text):
            self.decimal_mark = self.decimal_mark or decimal[1]
            if decimal[1] != self.decimal_mark and _COULD_BE_THOUSANDS.fullmatch(text):
                cause = f'the file\'s decimal mark is "{self.decimal_mark}"; remove any thousands separators'
                raise self.error(line, f"column {column} holds {text!r}, but {cause}")
            text = text.replace(",", ".")
        try:
            return float(text)
        except ValueError:
            raise self.error(line, f"column {column} holds {cell[:40]!r}, which is not a number") from None

    def rows(self, spare: int = 0) -> Iterator[Row]:
        """Each row's line number and cells. Blank rows, comments and repeats of the header are passed over.

        The last row may leave out `spare` empty cells at its end, if a line break shows that it is whole.
        """
        with closing(self._lines()) as lines:
            yield from self._rows_to_the_end(islice(lines, self.header_line, None), self.header_line + 1, spare)

    def stretches(self, size: int) -> Iterator[Stretch]:
        """The same rows, `size` lines at a time. The last stretch has the file's end, and all from a quote on."""
        with closing(self._lines()) as source:
            body, first = islice(source, self.header_line, None), self.header_line + 1
            held = list(islice(body, size + _TAIL_LINES))
            while (lines := held[:-_TAIL_LINES]) and '"' not in "".join(lines):
                yield Stretch(first, lines, map(self._whole, self._records(lines, first)))
                first, held = first + len(lines), [*held[-_TAIL_LINES:], *islice(body, size)]
            yield Stretch(first, [], self._rows_to_the_end(chain(held, body), first, 0))

    def _whole(self, row: Row) -> Row:
        (line, cells), width = row, len(self.names)
        if len(cells) != width and (len(cells) < width or "".join(cells[width:]).strip(_PADDING)):
            raise self._ragged(line, cells)
        return row

    def _rows_to_the_end(self, lines: Iterable[str], first: int, spare: int) -> Iterator[Row]:
        recent: deque[Row] = deque(maxlen=_RECENT_ROWS)
        width = len(self.names)
        for row in self._records(lines, first):
            if recent:  # one row behind, since only the last may be cut off
                yield self._whole(recent[-1])
            recent.append(row)
        if recent:
            line, cells = recent.pop()
            if self._ends_whole and width - spare <= len(cells) < width:
                cells += [""] * (width - len(cells))
            if "".join(cells[width:]).strip(_PADDING):
                raise self._ragged(line, cells)
            if len(cells) < width or (not self._ends_whole and _is_clipped(cells, [row for _, row in recent])):
                self.note(f"{self.path}, line {line}: the last line is cut off, and was dropped")
            else:
                yield line, cells

    def _ragged(self, line: int, cells: list[str]) -> InputError:
        commas = self.delimiter == "," and len(cells) > len(self.names)
        hint = "; decimal commas need semicolons or tabs between the cells" if commas else ""
        return self.error(line, f"has {len(cells)} cells where the header has {len(self.names)}{hint}")

    def _records(self, lines: Iterable[str], first: int) -> Iterator[Row]:
        reader, line = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True), first
        try:
            for cells in reader:
                if first + reader.line_num > line + 1 and self._swallows_rows(cells):
                    raise csv.Error("a quote is never closed")
                if cells and (cells[0][:1].isdigit() or self._holds_data(cells)):
                    yield line, cells
                line = first + reader.line_num
        except csv.Error as error:
            raise self.error(line, f"is not CSV: {error}") from None

    def _swallows_rows(self, cells: list[str]) -> bool:
        inner_lines = (line for cell in cells for line in cell.split("\n")[1:])
        return any(line.count(self.delimiter) >= max(len(self.names) - 1, 1) for line in inner_lines)

    def _holds_data(self, cells: list[str]) -> bool:
        is_comment = cells[0].startswith("#") and not (cells[1:] and _SPREADSHEET_ERROR.fullmatch(cells[0]))
        if is_comment or not "".join(cells).strip(_PADDING):
            return False
        return normalise(cells[0]) != self.names[0] or list(map(normalise, cells[: len(self.names)])) != self.names

    def _lines(self) -> Generator[str, None, None]:
        with closing(self._source()) as source:
            for number, line in enumerate(source, 1):
                if not line:
                    self.note(f"{self.path}, line {number}: the compressed file is cut off here; the rest is lost")
                    return
                if len(line) >= MAX_LINE_CHARACTERS:
                    raise self.error(number, f"is longer than the limit of {MAX_LINE_CHARACTERS:,} characters")
                self._ends_whole = line[-1] == "\n"
                yield line if line.isascii() else self._decoded(number, line)

    def _decoded(self, number: int, line: str) -> str:
        if (word := _UNDECODED_WORD.search(line)) and len(self._guessed) <= MAX_TITLE_LINES:
            self._guessed[number] = _from_code_page(word[0])[:40]
        return _from_code_page(line)

    def note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _find_header(self, head: list[str], known: set[str], first: int = 0) -> tuple[int, int, str]:
        """How many known names the best line from `first` on has, its number, and its delimiter."""
        candidates = [
            (len(known.intersection(map(normalise, cells))), len(cells) > 1, -number, delimiter)
            for number, line in enumerate(head[first:], first + 1)
            if line.strip(_PADDING + _DELIMITERS) and (number <= 2 or not _NUMBERS_ONLY.fullmatch(line))
            for delimiter in _DELIMITERS
            for cells in [_split(line, delimiter)]
        ]
        if not any(line.strip(_PADDING + _DELIMITERS) for line in head):
            raise InputError(f"{self.path}, line 1: the file is empty")
        found, _, number, delimiter = max(candidates, key=lambda each: each[:-1], default=(0, False, -1, ","))
        return found, -number, delimiter

    def _find_decimal_mark(self, lines: list[str], known: set[str]) -> str:
        """Empty while no number has shown it."""
        rows = (zip(self.names, _split(line, self.delimiter), strict=False) for line in lines)
        cells = (cell.strip(_PADDING) for row in rows for name, cell in row if name in known)
        decimals = [found for cell in cells if (found := _DECIMAL.fullmatch(cell))]
        marks = [found[1] for found in decimals if not _COULD_BE_THOUSANDS.fullmatch(found[0])]
        if not marks and self.delimiter == ",":
            return "."
        return max(".,", key=marks.count) if marks else ""


def _find_first_row(head: list[str]) -> tuple[int, str, int]:
    """Of a file without a header: how many lines stand above its data, its delimiter, and its width."""

    def numbers(line: str, delimiter: str) -> int:
        return sum(bool(_NUMBER.fullmatch(cell.strip(_PADDING))) for cell in _split(line, delimiter))

    body = [line for line in head if line.strip(_PADDING)][-HEAD_LINES:]
    delimiter = max(";\t|, ", key=lambda each: sum(numbers(line, each) for line in body))
    ((width, _),) = Counter(len(_split(line, delimiter)) for line in body).most_common(1)
    counting = [[str(number + start) for number in range(width)] for start in (0, 1)]  # the headings that pandas makes

    def is_data(line: str) -> bool:
        cells = _split(line, delimiter)
        is_comment = line[0] == "#" and not _SPREADSHEET_ERROR.fullmatch(cells[0])
        return len(cells) == width and cells not in counting and not is_comment and numbers(line, delimiter) > 0

    return next((above for above, line in enumerate(head) if is_data(line)), len(head)), delimiter, width


def _from_code_page(text: str) -> str:
    return text.encode(errors=UNDECODED).decode(errors="tercet.code_page")


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True), [])


def _is_clipped(cells: list[str], earlier: list[list[str]]) -> bool:
    """Whether an unterminated line ends in the stump of a number: "1" or "12.5" where the column always has "12.50"."""
    last = cells[-1].strip(" ")
    if last in ("-", "+") or "\0" in last:
        return True
    above = [cell for row in earlier if len(row) == len(cells) and (cell := row[-1].strip())]
    places = {_decimals(cell) for cell in above}
    is_fixed = len(above) == _RECENT_ROWS - 1 and len(places) == 1
    if is_fixed and _decimals(last) < min(places):
        return True
    return bool(last) and min(places, default=0) > 0 and not _decimals(last)


def _decimals(cell: str) -> int:
    found = _DECIMAL.fullmatch(cell)
    return len(cell) - found.end(1) if found else 0
