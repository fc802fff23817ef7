"""The rows and cells of a delimited text file or a workbook."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias

from advisor.errors import InputError
from advisor.files.options import ReadOptions
from advisor.text import decode, read_bytes

MAX_FILE_BYTES = 128 << 20
MAX_ROWS = 2_000_000
MAX_UNPACKED_BYTES = 512 << 20
MAX_SHEET_CELLS = 20_000_000

Row: TypeAlias = tuple[int, Sequence[object]]  # with its line number


@dataclass(frozen=True)
class Grid:
    """One way to see a file: a worksheet, or the text split at one delimiter."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    sheet: str = ""


def read_grids(path: Path, options: ReadOptions) -> list[Grid]:
    data = read_bytes(path, MAX_FILE_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _sheets(data, path, options.sheet)
    text = decode(data, path, options.encoding)
    if text.count("\n") > MAX_ROWS + 100:
        raise InputError(f"{path}: more than the limit of {MAX_ROWS:,} rows; split the file")
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    data = text.encode()  # a StringIO would take four bytes a character
    return [Grid(partial(_split, data, path, mark), mark) for mark in (declared[1] if declared else ",;\t|")]


def _split(data: bytes, path: Path, delimiter: str) -> Iterator[Row]:
    line = 1
    try:
        lines = io.TextIOWrapper(io.BytesIO(data), "utf-8")
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
        for cells in reader:
            if (reader.line_num > line or (cells and "\n" in cells[-1])) and _swallows_rows(cells, delimiter):
                raise InputError(f"{path}, line {line}: a quotation mark is not closed")
            yield line, cells
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}, line {line}: {error}; is a quotation mark not closed?") from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """A cell may span lines, but not lines that look like rows of their own."""
    for cell in cells:
        for line in cell.split("\n")[1:]:
            pieces = line.split(delimiter)
            if len(pieces) > 2 and any(re.fullmatch(r"[0-9][0-9.,:]*", piece) for piece in pieces[1:-1]):
                return True
    return False


def _sheets(data: bytes, path: Path, wanted: str | None) -> list[Grid]:
    import zipfile
    import zlib

    from python_calamine import CalamineError, CalamineWorkbook

    def rows(name: str) -> Iterator[Row]:
        try:
            sheet = workbook.get_sheet_by_name(name)
            if sheet.start is not None:
                yield from enumerate(sheet.iter_rows(), start=1)
        except CalamineError as error:
            raise InputError(f"{path}: sheet {name} cannot be read: {error}") from None

    try:
        if data.startswith(b"PK"):
            _check_workbook_size(data, path)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{path}: not a workbook that can be read: {error}") from None
    names = [name for name in workbook.sheet_names if wanted is None or name.casefold() == wanted.casefold()]
    if not names:
        raise InputError(f"{path}: no sheet {wanted!r}; it has {', '.join(workbook.sheet_names)}")
    return [Grid(partial(rows, name), sheet=name) for name in names]


def _check_workbook_size(data: bytes, path: Path) -> None:
    """The reader holds a sheet as a full rectangle, so one stray far cell could exhaust memory."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                xml = archive.read(name)
                wide = re.findall(rb' r="([A-Z]{2,3})[0-9]+"[^>/]*>', xml)
                if wide:
                    last_column = max(wide, key=lambda letters: (len(letters), letters))
                    columns = sum((letter - 64) * 26**n for n, letter in enumerate(reversed(last_column)))
                    rows = max(map(int, re.findall(rb' r="[A-Z]+([0-9]+)"[^>/]*>', xml)))
                    if rows * columns > MAX_SHEET_CELLS:
                        raise InputError(f"{path}: a sheet spans more than {MAX_SHEET_CELLS:,} cells")
