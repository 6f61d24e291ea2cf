"""Bytes on disk become grids of cells, whatever program saved them."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any

from cpue import limits
from cpue.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_STARTS = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh\d1AY",
    "lzma": rb"\xfd7zXZ\x00",
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "sas": rb"\x00{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf|HEADER RECORD\*{7}LIB|\*\*COMPRESSED\*\*",
    "r": rb"RD[XAB][23]\r?\n|X\n\x00\x00\x00[\x02\x03]|A\r?\n[23]\r?\n\d{6}\r?\n",
}
# In order of preference: a file with semicolons often holds commas too.
_DELIMITERS = "\t;|,"
_FILLED_LINE = re.compile(r'(?m)^[ \t;|,"]*+[^\n]')
ROWS_ABOVE_HEADER = 200

DataSet = tuple[str, list[str], list[list[Any]]]  # its name, headings and columns


@dataclass(frozen=True)
class Grid:
    """The non-empty rows of a text file or of one sheet, by their number in the file."""

    source: str
    rows: dict[int, list[Any]]
    sheet: str | None = None
    delimiter: str | None = None
    header_row: int | None = None  # where the format says which it is
    days_from: int = 1900  # the year from which a workbook counts its days
    merged: dict[int, int] = field(default_factory=dict)  # a column's last row of merged cells


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, not a file.")
        with path.open("rb") as file:
            too_large = path.stat().st_size > limits.FILE_BYTES
            content = b"" if too_large else file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if too_large or len(content) > limits.FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {limits.FILE_BYTES // 10**6} MB.")
    return content


def decode(content: bytes, source: str) -> str:
    """Text with Unix line ends, from UTF-8, UTF-16 or Windows-1252."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:400]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{source}: not a text file, or cut short.") from None
        text = text_of(content)
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if content.startswith(b"%PDF"):
        raise InputError(f"{source}: this is a PDF. Copy the table's text into a file first.")
    if re.search(r"[\x00-\x08]", text[:100_000]):
        raise InputError(f"{source}: not a text file, a workbook, or data saved by SAS or R.")
    return re.sub(r"\r+\n|\r", "\n", text)


def text_of(cell: object) -> str:
    """A cell as text. Bytes are taken one by one, since a file may hold both encodings."""
    if not isinstance(cell, bytes):
        return str(cell)
    text = cell.rstrip(b"\x00").decode("utf-8", errors="surrogateescape")
    return text.translate(_WINDOWS_BYTES)


def _format_of(content: bytes) -> str:
    return next((name for name, start in _STARTS.items() if re.match(start, content)), "text")


def is_text(content: bytes) -> bool:
    return _format_of(content) == "text"


def grids_of(content: bytes, source: str) -> list[Grid]:
    """One grid for each sheet or data set. The format is told from the content, not the name."""
    if (packing := _format_of(content)) in ("gzip", "bz2", "lzma"):
        content = _unpacked(content, source, packing)
    # Each reader is slow to import, so only the one that is needed is.
    match _format_of(content):
        case "workbook":
            from cpue.reading.workbooks import workbook_grids

            grids = workbook_grids(content, source)
        case "sas":
            from cpue.reading.sas import sas_grids

            grids = sas_grids(content, source)
        case "r":
            from cpue.reading.r import r_grids

            grids = r_grids(content, source)
        case _:
            grids = [text_grid(decode(content, source), source)]
    if not any(grid.rows for grid in grids):
        raise InputError(f"{source}: the file is empty.")
    return [grid for grid in grids if grid.rows]


def _unpacked(content: bytes, source: str, packing: str) -> bytes:
    with damaged(source, "compressed file"):
        unpacked = import_module(packing).open(io.BytesIO(content)).read(limits.FILE_BYTES + 1)
    if len(unpacked) > limits.FILE_BYTES:
        megabytes = limits.FILE_BYTES // 10**6
        raise InputError(f"{source}: unpacks to more than the limit of {megabytes} MB.")
    return unpacked


@contextmanager
def damaged(source: str, kind: str, advice: str = "") -> Iterator[None]:
    """On a bad file a library may raise anything, even a Rust panic, which is no Exception."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            f"{source}: this {kind} cannot be opened, and may be damaged ({error}).{advice}"
        ) from None


def data_set_grids(source: str, data_sets: list[DataSet]) -> list[Grid]:
    """The headings take row 0, so that rows count from 1 as they do in SAS and R."""
    return [
        Grid(
            f"{source}, sheet {name!r}" if len(data_sets) > 1 else source,
            dict(enumerate([headings, *map(list, zip(*columns, strict=True))])),
            name or None,
            header_row=0,
        )
        for name, headings, columns in data_sets
    ]


def text_grid(text: str, source: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?[^\w\n]*\n', text, flags=re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _delimiter_of(text)
    lines = text.count("\n")
    if lines > limits.SETS:  # some programs write an empty line after each row
        lines = sum(1 for _ in islice(_FILLED_LINE.finditer(text), 2 * limits.SETS))
    refuse_too_many(source, rows=lines, cells=text.count(delimiter))
    if delimiter == " ":
        text = re.sub(r"(?m) +$", "", text)
    try:
        rows = _split(text, delimiter, source, strict=True)
    except csv.Error:
        rows = _split(text, delimiter, source, strict=False)
    return Grid(source, rows, delimiter=delimiter)


def _split(text: str, delimiter: str, source: str, strict: bool) -> dict[int, list[Any]]:
    reader = csv.reader(
        io.StringIO(text + "\n\n"), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    rows, line = {}, 1
    try:
        for cells in reader:
            # Lenient reading forgives a space after a quote, but must not swallow rows.
            if not strict and reader.line_num > line:
                raise csv.Error
            if "".join(cells).strip():
                rows[line] = cells
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise
        raise InputError(
            f"{source}, row {line}: a quotation mark is never closed, or a cell is too long."
        ) from None
    return rows


def _delimiter_of(text: str) -> str:
    """The mark that splits the most lines, and most evenly; a space where none splits many."""
    unquoted = re.sub(r'"[^"\n]*"', "x", text[:100_000])
    lines = [line for line in unquoted.split("\n") if line.strip()][:300]

    def evenness(mark: str) -> int:
        widths = Counter(line.count(mark) for line in lines if mark in line)
        return widths.total() + max(widths.values(), default=0)

    best = max(_DELIMITERS, key=evenness)
    return best if evenness(best) > evenness(" ") / 2 else " "


def refuse_too_many(source: str, rows: int, cells: int) -> None:
    if rows > limits.SETS + ROWS_ABOVE_HEADER or cells > limits.CELLS:
        raise InputError(
            f"{source}: more than the limit of {limits.SETS:,} rows or {limits.CELLS:,} cells."
        )
