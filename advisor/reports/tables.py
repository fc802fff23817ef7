"""A report's tables as CSV files."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

from advisor.files.export import write_csv

Tables: TypeAlias = dict[str, tuple[Sequence[str], Sequence[Sequence[object]]]]


def write_tables(tables: Tables, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, (header, rows) in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
            write_csv(file, header, rows)
