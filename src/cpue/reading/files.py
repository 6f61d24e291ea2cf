"""Bytes on disk become grids of cells, whatever program saved them."""

import codecs
import csv
import io
import re
import struct
import zipfile
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from cpue import limits
from cpue.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAS_MAGIC = b"\xc2\xea\x81\x60\xb3\x14\x11\xcf"
_SAS_TRANSPORT_START = b"HEADER RECORD*******LIBRARY"
# In order of preference: a file with semicolons often holds commas too.
_DELIMITERS = "\t;|,"
_FILLED_LINE = re.compile(r'(?m)^[ \t;|,"]*+[^\n]')
ROWS_ABOVE_HEADER = 200


@dataclass(frozen=True)
class Grid:
    """The non-empty rows of a text file or of one sheet, by their number in the file."""

    source: str
    rows: dict[int, list[Any]]
    sheet: str | None = None
    delimiter: str | None = None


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
        # Byte by byte, since a file joined from two exports may hold both encodings.
        text = content.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_BYTES)
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if content.startswith(b"%PDF"):
        raise InputError(f"{source}: this is a PDF. Copy the table's text into a file first.")
    if re.search(r"[\x00-\x08]", text[:100_000]):
        raise InputError(f"{source}: not a text file, a workbook or a SAS data set.")
    return re.sub(r"\r+\n|\r", "\n", text)


def is_text(content: bytes) -> bool:
    return not (content.startswith(_WORKBOOK_STARTS) or _sas_format(content))


def grids_of(content: bytes, source: str) -> list[Grid]:
    """One grid for each sheet. The format is told from the content, not the file's name."""
    if content.startswith(_WORKBOOK_STARTS):
        grids = _workbook_grids(content, source)
    elif sas_format := _sas_format(content):
        grids = [_sas_grid(content, source, sas_format)]
    else:
        grids = [text_grid(decode(content, source), source)]
    if not any(grid.rows for grid in grids):
        raise InputError(f"{source}: the file is empty.")
    return [grid for grid in grids if grid.rows]


def text_grid(text: str, source: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?[^\w\n]*\n', text, flags=re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _delimiter_of(text)
    lines = text.count("\n")
    if lines > limits.SETS:  # some programs write an empty line after each row
        lines = sum(1 for _ in islice(_FILLED_LINE.finditer(text), 2 * limits.SETS))
    _refuse_too_many(source, rows=lines, cells=text.count(delimiter))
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


def _refuse_too_many(source: str, rows: int, cells: int) -> None:
    if rows > limits.SETS + ROWS_ABOVE_HEADER or cells > limits.CELLS:
        raise InputError(
            f"{source}: more than the limit of {limits.SETS:,} rows or {limits.CELLS:,} cells."
        )


def _workbook_grids(content: bytes, source: str) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    grids = []
    try:
        if content.startswith(b"PK"):
            _refuse_huge_workbook(content, source)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            cells = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = {
                number: row
                for number, row in enumerate(cells, start=1)
                if any(str(cell).strip() for cell in row)
            }
            grids.append(Grid(f"{source}, sheet {name!r}", rows, sheet=name))
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{source}: not a workbook that can be opened; it may be damaged or locked ({error})."
        ) from None
    return grids


def _refuse_huge_workbook(content: bytes, source: str) -> None:
    """Judge by the archive's own sizes: a sheet is unpacked whole, out to its farthest cell."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            gigabytes = limits.UNPACKED_WORKBOOK_BYTES // 10**9
            raise InputError(f"{source}: unpacks to more than the limit of {gigabytes} GB.")
        for name in archive.namelist():
            with archive.open(name) as part:
                extent = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4000))
            if extent:
                columns = sum((c - 64) * 26**place for place, c in enumerate(extent[1][::-1]))
                _refuse_too_many(source, rows=0, cells=columns * int(extent[2]))


def _sas_format(content: bytes) -> str | None:
    if content[12:20] == _SAS_MAGIC:
        return "sas7bdat"
    return "xport" if content.startswith(_SAS_TRANSPORT_START) else None


def _sas_grid(content: bytes, source: str, sas_format: str) -> Grid:
    try:
        frame = pd.read_sas(io.BytesIO(content), format=sas_format)
    except (ValueError, IndexError, AssertionError, struct.error) as error:
        raise InputError(f"{source}: this SAS data set is damaged ({error}).") from None
    _refuse_too_many(source, rows=len(frame), cells=frame.size)

    def plain(cell: Any) -> Any:
        if isinstance(cell, bytes):
            return decode(cell.rstrip(b"\x00"), source)
        return "" if pd.isna(cell) else cell

    # The names take row 0, so that a row's number is its SAS observation number.
    cells = [frame.columns, *frame.itertuples(index=False)]
    return Grid(source, {number: [plain(c) for c in row] for number, row in enumerate(cells)})
