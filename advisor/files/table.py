"""Finds the wanted columns in a file, and converts their cells."""

import datetime
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from advisor.errors import InputError, nearest, quoted
from advisor.files.dates import date_order_of, parse_date
from advisor.files.grids import Grid, Row, read_grids
from advisor.files.numbers import decimal_mark_of, parse_hours, parse_number
from advisor.files.options import ReadOptions
from advisor.text import fold, tidy

MAX_TITLE_ROWS = 50
_NOTHING = ("", "-", "\u2013", "\u2014", "n/a", "N/A")  # in an optional cell

T = TypeVar("T")


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of file."""

    synonyms: Mapping[str, str]  # each column's other headers, separated by commas
    required: Sequence[str]  # "a|b" needs either
    numeric: Sequence[str] = ()


@dataclass(frozen=True)
class _Header:
    grid: Grid
    rows: Iterator[Row]  # those below it
    line: int
    cells: Sequence[object]
    found: dict[str, list[int]]


class Table:
    def __init__(self, path: Path, layout: Layout, options: ReadOptions) -> None:
        self.path, self._options = path, options
        header = _find_header(path, layout, options)
        self.headers = {name: str(header.cells[where[0]]) for name, where in header.found.items()}
        self.lines: list[int] = []
        self._columns: dict[str, list[object]] = {name: [] for name in header.found}
        self._read_rows(header)
        numbers = chain.from_iterable(set(self._columns.get(name, ())) for name in layout.numeric)
        self._mark = options.decimal or decimal_mark_of(numbers, header.grid.delimiter == ",")

    def error(self, row: int, cause: object) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {cause}")

    def cells(self, column: str) -> list[object]:
        return self._columns.get(column) or [""] * len(self.lines)

    def keep(self, rows: Sequence[int]) -> None:
        if len(rows) < len(self.lines):
            self.lines = [self.lines[row] for row in rows]
            self._columns = {name: [cells[row] for row in rows] for name, cells in self._columns.items()}

    def convert(self, column: str, parse: Callable[[object], T], empty: T) -> list[T]:
        """Each distinct cell is parsed once."""
        cells = self.cells(column)
        parsed: dict[object, T] = {}
        for cell in dict.fromkeys(cells):
            try:
                parsed[cell] = empty if cell in (_NOTHING if empty is None else ("",)) else parse(cell)
            except InputError as error:
                raise self.error(cells.index(cell), f"{column}: {error}") from None
        return [parsed[cell] for cell in cells]

    def texts(self, column: str) -> list[str]:
        return self.convert(column, as_text, "")

    def identifiers(self, column: str) -> list[str]:
        return self.convert(column, lambda cell: tidy(as_text(cell)), "")

    def number(self, cell: object) -> float:
        return parse_number(cell, self._mark, insist=bool(self._options.decimal))

    def hours(self, cell: object) -> float:
        return parse_hours(cell, self._mark, insist=bool(self._options.decimal))

    def dates(
        self, column: str, local_day: Callable[[datetime.datetime], datetime.date]
    ) -> list[datetime.date | None]:
        order = self._options.dates or date_order_of(set(self.cells(column)))
        return self.convert(column, lambda cell: parse_date(cell, order, local_day), None)

    def _read_rows(self, header: _Header) -> None:
        width = len(header.cells)
        targets = [(where[0], self._columns[name].append) for name, where in header.found.items()]
        shared: dict[object, object] = {}  # one copy of each repeated cell
        for line, row in header.rows:
            cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
            if len(cells) != width:
                if any(cells[width:]):
                    raise InputError(
                        f"{self.path}, line {line}: more cells than the header has; "
                        f"put text or a number that contains {header.grid.delimiter!r} in quotation marks"
                    )
                cells += [""] * (width - len(cells))
            if cells.count("") < len(cells) and row != header.cells:
                self.lines.append(line)
                for position, append in targets:
                    append(shared.setdefault(cells[position], cells[position]))


def as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))  # a serial number that a spreadsheet took for a number
    # What spreadsheets and our own export add to keep text from becoming a number or a formula.
    return re.sub(r"""^'(?=[-=+@0-9'])|^="(.*)"$""", r"\1", str(cell))


def _key(header: object) -> str:
    """Letters and digits only, without a unit in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", fold(str(header)[:200]))


def _match_columns(cells: Sequence[object], layout: Layout, options: ReadOptions) -> dict[str, list[int]]:
    keys = [_key(cell) for cell in cells]
    found = {}
    for name, header in options.columns.items():
        exact = [position for position, cell in enumerate(cells) if fold(str(cell)) == fold(header)]
        found[name] = exact or [position for position, key in enumerate(keys) if key == _key(header)]
    taken = set(chain.from_iterable(found.values()))
    for name in layout.synonyms.keys() - found.keys():
        for spellings in ({_key(name)}, set(map(_key, layout.synonyms[name].split(","))) - {""}):
            if where := [n for n, key in enumerate(keys) if key in spellings and n not in taken]:
                found[name] = where
                break
    return {name: where for name, where in found.items() if where}


def _missing(found: Mapping[str, object], layout: Layout, options: ReadOptions) -> list[str]:
    wanted = [*layout.required, *options.columns]
    return [names.split("|")[0] for names in wanted if not any(name in found for name in names.split("|"))]


def _best_header(grid: Grid, layout: Layout, options: ReadOptions) -> _Header | None:
    best = None
    rows = grid.rows()
    for line, cells in islice(rows, MAX_TITLE_ROWS):
        found = _match_columns(cells, layout, options)
        if best is None or (len(found), len(cells)) > (len(best.found), len(best.cells)):
            best = _Header(grid, rows, line, cells, found)
        if not _missing(found, layout, options):
            return _Header(grid, rows, line, cells, found)
    return best


def _find_header(path: Path, layout: Layout, options: ReadOptions) -> _Header:
    for name in options.columns.keys() - layout.synonyms.keys():
        raise InputError(f"--column {name}: no such column{nearest(name, layout.synonyms)}")
    candidates: list[_Header] = []
    failure = InputError(f"{path}: the file is empty")
    for grid in read_grids(path, options):
        try:
            candidates += filter(None, [_best_header(grid, layout, options)])
        except InputError as error:
            failure = error  # perhaps only the wrong delimiter
    complete = [header for header in candidates if not _missing(header.found, layout, options)]
    if not candidates:
        raise failure
    if len(complete) > 1 and complete[0].grid.sheet:
        names = ", ".join(header.grid.sheet for header in complete)
        raise InputError(f"{path}: several sheets have these columns ({names}); choose one with --sheet")

    header = max(complete or candidates, key=lambda header: (len(header.found), len(header.cells)))
    place = f"{path}, line {header.line}"
    for name in _missing(header.found, layout, options):
        seen = quoted(", ".join(str(cell) for cell in header.cells))
        raise InputError(f"{place}: no column for {name} among {seen}; name it with --column {name}=HEADER")
    for name, where in header.found.items():
        if len(where) > 1:
            both = " and ".join(quoted(header.cells[position]) for position in where)
            raise InputError(f"{place}: {both} could each be {name}; choose with --column {name}=HEADER")
    return header
